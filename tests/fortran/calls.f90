! One call for each way in which an argument crosses to C. It ends by failing in mfss_check.
! The module has the name of a callback argument in the headers, which must not clash with it.
module solver
    use, intrinsic :: iso_c_binding
    use mfss
    implicit none

    integer, parameter :: sz = c_size_t

contains

    subroutine expect(holds, what)
        logical, intent(in) :: holds
        character(*), intent(in) :: what
        if (.not. holds) error stop what
    end subroutine

    logical function near(a, b)
        real(c_double), intent(in) :: a, b
        near = abs(a - b) < 1d-12
    end function

    ! Channel c at step k, both from 1, is 10 k + c.
    integer(c_int) function make_load(user, sample, output) bind(C)
        type(c_ptr), value :: user, sample
        real(c_double), intent(inout) :: output(*)
        output(:6) = [11, 12, 21, 22, 31, 32]
        make_load = 0
    end function

    integer(c_int) function last_of_first_channel(user, sample, output) bind(C)
        type(c_ptr), value :: user, sample
        real(c_double), intent(inout) :: output(*)
        real(c_double), pointer :: response(:, :)
        response => mfss_sample_response(sample)
        output(1) = response(1, 3)
        last_of_first_channel = 0
    end function

    integer(c_int) function triple(user, values, count) bind(C)
        type(c_ptr), value :: user
        real(c_double), intent(inout) :: values(*)
        integer(c_size_t), value :: count
        values(:count) = 3 * values(:count)
        triple = 0
    end function

    integer(c_int) function count_runs(user, event, done, total, text) bind(C)
        type(c_ptr), value :: user, text
        integer(c_int), value :: event
        integer(c_size_t), value :: done, total
        integer(c_size_t), pointer :: runs
        call c_f_pointer(user, runs)
        if (event == MFSS_EVENT_SOLVER .and. mfss_string(text) == "") runs = done
        count_runs = 0
    end function

    function make_problem() result(problem)
        type(c_ptr) :: problem
        character(20) :: padded
        padded = "last value"
        call mfss_check(mfss_problem_create(problem))
        call mfss_check(mfss_problem_add_quantile_inputs(problem, 1_sz, triple, c_null_ptr))
        call mfss_check(mfss_problem_set_load(problem, 2_sz, 3_sz, 0.1d0, make_load, c_null_ptr))
        call mfss_check(mfss_problem_set_high_fidelity(problem, 2_sz, 3_sz, 0.1d0, user=c_null_ptr))
        call mfss_check(mfss_problem_add_custom_limit(problem, padded, last_of_first_channel, &
            c_null_ptr, 31d0))
    end function

    ! The response is the load times the input, which is uniform on (0, 3).
    subroutine answer_pending(estimator, pending)
        type(c_ptr), intent(in) :: estimator
        integer(c_size_t), intent(in) :: pending
        integer(c_size_t) :: indices(pending), i
        real(c_double), pointer :: inputs(:), load(:, :)
        type(c_ptr) :: sample
        call mfss_check(mfss_estimator_pending(estimator, indices, pending))
        do i = 1, pending
            call mfss_check(mfss_estimator_sample(estimator, indices(i), sample))
            inputs => mfss_sample_inputs(sample)
            load => mfss_sample_load(sample)
            call expect(all(shape(load) == [2, 3]) .and. near(load(2, 1), 12d0), "the load's order")
            call expect(.not. associated(mfss_sample_response(sample)), "no response yet")
            call mfss_check(mfss_estimator_tell(estimator, indices(i), inputs(1) * load, 6_sz))
            call mfss_sample_destroy(sample)
        end do
    end subroutine

    subroutine test_study()
        type(c_ptr) :: problem, estimator, result
        integer(c_size_t), target :: runs
        integer(c_size_t) :: pending
        real(c_double) :: threshold, probability
        character(:), allocatable :: name
        problem = make_problem()
        call mfss_check(mfss_estimator_create(problem, estimator))
        call mfss_check(mfss_estimator_set_method(estimator, MFSS_METHOD_MONTE_CARLO))
        call mfss_check(mfss_estimator_set_budget(estimator, 1000_sz))
        call mfss_check(mfss_estimator_set_progress(estimator, count_runs, c_loc(runs)))
        do
            call mfss_check(mfss_estimator_ask(estimator, pending))
            if (pending == 0) exit
            call answer_pending(estimator, pending)
        end do
        call expect(runs == 1000, "the progress callback's count")
        call mfss_check(mfss_estimator_result(estimator, result))
        call mfss_check(mfss_result_probability(result, 0_sz, probability))
        call expect(abs(probability - 2d0 / 3) < 0.06d0, "the probability")
        call mfss_check(mfss_result_limit(result, 0_sz, name))
        call expect(name == "last value" .and. len(name) == 10, "the name")
        call mfss_check(mfss_result_limit(result, 0_sz, threshold=threshold))
        call expect(near(threshold, 31d0), "the threshold")
        call expect(mfss_result_limit(result, 1_sz, name) == MFSS_ERROR_ARGUMENT, "a bad limit")
        call expect(len(mfss_last_error()) > 0 .and. len(name) == 0, "the message")
        call mfss_result_destroy(result)
        call mfss_estimator_destroy(estimator)
        call mfss_problem_destroy(problem)
    end subroutine

    integer(c_int) function first_input(user, sample, output) bind(C)
        type(c_ptr), value :: user, sample
        real(c_double), intent(inout) :: output(*)
        real(c_double), pointer :: inputs(:)
        inputs => mfss_sample_inputs(sample)
        output(:mfss_sample_count(sample)) = inputs
        first_input = 0
    end function

    integer(c_int) function fall_past_two(user, sample, output) bind(C)
        type(c_ptr), value :: user, sample
        real(c_double), intent(inout) :: output(*)
        fall_past_two = first_input(user, sample, output)
        if (output(1) > 2) fall_past_two = mfss_sample_set_collapsed(sample, 0_sz)
    end function

    integer(c_int) function do_nothing(user) bind(C)
        type(c_ptr), value :: user
        do_nothing = 0
    end function

    integer(c_int) function count_collapses(user, sample, quantities, length) bind(C)
        type(c_ptr), value :: user, sample
        real(c_double), intent(in) :: quantities(*)
        integer(c_size_t), value :: length
        integer(c_size_t), pointer :: told
        call c_f_pointer(user, told)
        if (quantities(length) > huge(1d0)) told = told + 1
        count_collapses = 0
    end function

    subroutine test_collapse_and_a_trainable_model()
        type(c_ptr) :: problem, estimator, result
        integer(c_size_t), target :: told
        real(c_double) :: probability
        told = 0
        call mfss_check(mfss_problem_create(problem))
        call mfss_check(mfss_problem_add_normal_inputs(problem, 1_sz, 0d0, 1d0))
        call mfss_check(mfss_problem_set_stratification_batch(problem, first_input, c_null_ptr))
        call mfss_check(mfss_problem_set_high_fidelity(problem, 1_sz, 1_sz, 0d0, fall_past_two, &
            c_null_ptr))
        call mfss_check(mfss_problem_add_collapse_limit(problem, "collapse"))
        call mfss_check(mfss_problem_add_trainable_model(problem, "own", do_nothing, &
            count_collapses, do_nothing, first_input, c_loc(told)))
        call mfss_check(mfss_estimator_create(problem, estimator))
        call mfss_check(mfss_estimator_run(estimator, result))
        call mfss_check(mfss_result_probability(result, 0_sz, probability))
        call expect(abs(probability - 0.02275d0) < 0.002d0 .and. told > 0, "the collapses")
        call mfss_result_destroy(result)
        call mfss_estimator_destroy(estimator)
        call mfss_problem_destroy(problem)
    end subroutine

    subroutine test_records()
        type(c_ptr) :: problem, sample, records(2)
        real(c_double), pointer :: load(:, :)
        real(c_double) :: response(3)
        call mfss_check(mfss_record_create(1_sz, 2_sz, 1d0, [1d0, 2d0], records(1)))
        call mfss_check(mfss_record_create(1_sz, 3_sz, 0.5d0, [3d0, 4d0, 5d0], records(2)))
        call mfss_check(mfss_problem_create(problem))
        call mfss_check(mfss_problem_set_records(problem, 2_sz, records, [1d0, 2d0], 0d0, 0d0))
        call mfss_check(mfss_problem_set_high_fidelity(problem, 1_sz, 0_sz, 0d0, user=c_null_ptr))
        call mfss_check(mfss_sample_create(problem, [1d0], 1_sz, 0_sz, 0_sz, 0_sz, 0_sz, sample))
        load => mfss_sample_load(sample)
        call expect(size(load) == 3 .and. near(load(1, 3), 10d0), "the record's own steps")
        call mfss_check(mfss_sample_fill_history(sample, 2_sz, [0d0, 1d0], [0d0, 4d0], 0, &
                response, 3_sz))
        call expect(near(response(2), 2d0), "the solver's own times")
        call mfss_sample_destroy(sample)
        call mfss_problem_destroy(problem)
        call mfss_record_destroy(records(1))
        call mfss_record_destroy(records(2))
    end subroutine

    subroutine test_pod()
        type(c_ptr) :: pod
        real(c_double) :: basis(2, 1)
        integer(c_size_t) :: rank
        call mfss_check(mfss_pod_create(2_sz, pod))
        call mfss_check(mfss_pod_fit(pod, 3_sz, reshape([3d0, 4d0, 6d0, 8d0, 0d0, 0d0], [2, 3])))
        call mfss_check(mfss_pod_save(pod, "saved.pod"))
        call mfss_pod_destroy(pod)
        call mfss_check(mfss_pod_load("saved.pod", pod))
        call mfss_check(mfss_pod_shape(pod, rank=rank))
        call mfss_check(mfss_pod_basis(pod, basis, size(basis, kind=sz)))
        call expect(rank == 1 .and. near(basis(2, 1), 0.8d0), "the basis")
        call mfss_pod_destroy(pod)
    end subroutine
end module

program calls
    use solver
    implicit none
    type(c_ptr) :: wavelet
    call test_study()
    call test_collapse_and_a_trainable_model()
    call test_records()
    call test_pod()
    print '(a)', "all held"
    call mfss_check(mfss_wavelet_create(99_sz, wavelet))
end program

! A mean, a level at a rate and a design against closed forms, with runs that are taken and told.
module product_of_inputs
    use, intrinsic :: iso_c_binding
    use mfss
    implicit none

    integer, parameter :: sz = c_size_t
    real(c_double), parameter :: spread = 0.3d0, confidence = 0.999d0

contains

    integer(c_int) function solve(user, sample, output) bind(C)
        type(c_ptr), value :: user, sample
        real(c_double), intent(inout) :: output(*)
        real(c_double), pointer :: x(:)
        x => mfss_sample_inputs(sample)
        output(1) = x(1) * exp(spread * x(2))
        solve = 0
    end function

    integer(c_int) function demand(user, sample, output) bind(C)
        type(c_ptr), value :: user, sample
        real(c_double), intent(inout) :: output(*)
        real(c_double), pointer :: response(:, :)
        response => mfss_sample_response(sample)
        output(1) = response(1, 1)
        demand = 0
    end function

    ! The problem has its first input.
    subroutine add_the_rest(problem, threshold)
        type(c_ptr), intent(in) :: problem
        real(c_double), intent(in) :: threshold
        call mfss_check(mfss_problem_add_normal_inputs(problem, 1_sz, 0d0, 1d0))
        call mfss_check(mfss_problem_set_high_fidelity(problem, 1_sz, 1_sz, 0d0, solve, c_null_ptr))
        call mfss_check(mfss_problem_add_above_limit(problem, "drift", 0_sz, threshold))
    end subroutine

    type(c_ptr) function study_of(problem) result(answers)
        type(c_ptr), intent(in) :: problem
        type(c_ptr) :: estimator, sample
        integer(sz) :: indices(4), count, n, told
        integer(c_int) :: finished
        real(c_double) :: response(1)
        call mfss_check(mfss_estimator_create(problem, estimator))
        call mfss_problem_destroy(problem)
        call mfss_check(mfss_estimator_set_budget(estimator, 160_sz))
        call mfss_check(mfss_estimator_set_effort(estimator, 0.1d0))
        told = 0
        do
            call mfss_check(mfss_estimator_take(estimator, indices, size(indices, kind=sz), count))
            if (count == 0) exit
            do n = 1, count
                call mfss_check(mfss_estimator_sample(estimator, indices(n), sample))
                call mfss_check(solve(c_null_ptr, sample, response))
                call mfss_sample_destroy(sample)
                call mfss_check(mfss_estimator_tell(estimator, indices(n), response, 1_sz))
            end do
            told = told + count
        end do
        call mfss_check(mfss_estimator_finished(estimator, finished))
        if (finished /= 1 .or. told /= 160) error stop "the runs that were taken"
        call mfss_check(mfss_estimator_result(estimator, answers))
        call mfss_estimator_destroy(estimator)
    end function

    ! The interval holds the exact answer, and its ends are within the factor `widest`.
    subroutine expect(what, exact, low, high, widest)
        character(*), intent(in) :: what
        real(c_double), intent(in) :: exact, low, high, widest
        if (low <= exact .and. exact <= high .and. high < widest * low) return
        print *, exact, low, high
        error stop what
    end subroutine
end module

program estimands
    use product_of_inputs
    implicit none
    type(c_ptr) :: problem, hazard, answers
    real(c_double) :: low, high, exact

    ! An intensity is exceeded 1e-4 / intensity^3 times a year, so its mean in an event is 0.15.
    call mfss_check(mfss_hazard_create(2_sz, [0.1d0, 10d0], [0.1d0, 1d-7], MFSS_HAZARD_RATES, 0d0, &
        MFSS_AXES_LOG_LOG, hazard))
    call mfss_check(mfss_problem_create(problem))
    call mfss_check(mfss_problem_add_hazard_input(problem, hazard))
    call mfss_hazard_destroy(hazard)
    call add_the_rest(problem, 3d0)
    call mfss_check(mfss_problem_aim_at_rate(problem, 0_sz, 1d-4))
    call mfss_check(mfss_problem_add_mean(problem, "demand", "m", demand, c_null_ptr, 0d0))
    answers = study_of(problem)
    call mfss_check(mfss_result_level_at_rate(answers, 0_sz, 1d-4, confidence, low=low, high=high))
    call expect("the level", exp(3 * spread**2 / 2), low, high, 1.5d0)
    call mfss_check(mfss_result_mean(answers, 0_sz, 1, confidence, low=low, high=high))
    call expect("the annual mean", 0.1d0 * 0.15d0 * exp(spread**2 / 2), low, high, 1.3d0)
    call mfss_result_destroy(answers)

    call mfss_check(mfss_problem_create(problem))
    call mfss_check(mfss_problem_add_design_input(problem, 0.3d0, 0.7d0, "mass", "t"))
    call add_the_rest(problem, 1d0)
    call mfss_check(mfss_problem_aim_designs(problem, 0_sz, 1d-3, 3d-2))
    answers = study_of(problem)
    exact = erfc(-log(0.45d0) / spread / sqrt(2d0)) / 2
    call mfss_check(mfss_result_at_design(answers, 0_sz, [0.45d0], 1_sz, 0, confidence, low=low, &
        high=high))
    call expect("the probability at a design", exact, low, high, 3d0)
    call mfss_check(mfss_result_design_for(answers, 0_sz, exact, 0, confidence, low=low, high=high))
    call expect("the design", 0.45d0, low, high, 1.15d0)
    call mfss_result_destroy(answers)
    print "(a)", "all held"
end program

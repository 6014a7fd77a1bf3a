! A three-storey frame with yielding storeys, under white-noise ground motion. Writes
! shear_frame.html, a report with the exceedance curve, and shear_frame.json.
!
!     gfortran -O2 $(pkg-config --variable=fortran_module mfss) shear_frame.f90 \
!         $(pkg-config --libs mfss)
module frame_model
    use, intrinsic :: iso_c_binding
    use mfss
    implicit none

    integer(c_size_t), parameter :: storeys = 3, steps = 400, substeps = 5
    real(c_double), parameter :: dt = 0.05d0, shaking = 0.5d0
    real(c_double), parameter :: stiffness = 200, damping = 3, strength = 6 ! for unit masses

contains

    integer(c_int) function make_load(user, sample, output) bind(C)
        type(c_ptr), value :: user, sample
        real(c_double), intent(inout) :: output(*)
        output(:steps) = shaking * mfss_sample_inputs(sample)
        make_load = 0
    end function

    ! The peak of an oscillator like the first mode.
    integer(c_int) function elastic_peak(user, sample, output) bind(C)
        type(c_ptr), value :: user, sample
        real(c_double), intent(inout) :: output(*)
        real(c_double), pointer :: noise(:)
        real(c_double) :: position, velocity
        integer :: step
        noise => mfss_sample_inputs(sample)
        position = 0
        velocity = 0
        output(1) = 0
        do step = 1, size(noise)
            velocity = velocity - dt * (shaking * noise(step) + 0.6d0 * velocity + 39 * position)
            position = position + dt * velocity
            output(1) = max(output(1), abs(position))
        end do
        elastic_peak = 0
    end function

    ! Passing `output` on gives it its shape.
    integer(c_int) function solve(user, sample, output) bind(C)
        type(c_ptr), value :: user, sample
        real(c_double), intent(inout) :: output(*)
        call integrate(mfss_sample_load(sample), output)
        solve = 0
    end function

    ! The storeys' drifts, by the semi-implicit Euler method.
    subroutine integrate(ground, drifts)
        real(c_double), intent(in) :: ground(1, steps)
        real(c_double), intent(out) :: drifts(storeys, steps)
        real(c_double), parameter :: h = dt / substeps
        real(c_double) :: velocity(0:storeys), shear(storeys + 1), spring(storeys), rate(storeys)
        integer(c_size_t) :: step, substep
        velocity = 0
        shear = 0
        spring = 0
        drifts(:, 1) = 0
        do step = 2, steps
            drifts(:, step) = drifts(:, step - 1)
            do substep = 1, substeps
                velocity(1:) = velocity(1:) &
                    + h * (shear(2:) - shear(:storeys) - ground(1, step - 1))
                rate = velocity(1:) - velocity(:storeys - 1)
                drifts(:, step) = drifts(:, step) + h * rate
                spring = min(max(spring + stiffness * h * rate, -strength), strength)
                shear(:storeys) = spring + damping * rate
            end do
        end do
    end subroutine
end module

program shear_frame
    use frame_model
    implicit none

    integer, parameter :: sz = c_size_t
    type(c_ptr) :: problem, estimator, result
    real(c_double) :: probability, low, high
    character(:), allocatable :: name

    call mfss_check(mfss_problem_create(problem))
    call mfss_check(mfss_problem_add_normal_inputs(problem, steps, mean=0d0, deviation=1d0))
    call mfss_check(mfss_problem_set_load(problem, 1_sz, steps, dt, make_load, c_null_ptr))
    call mfss_check(mfss_problem_set_stratification_variable(problem, elastic_peak, c_null_ptr))
    call mfss_check(mfss_problem_set_high_fidelity(problem, storeys, steps, dt, solve, c_null_ptr))
    ! Channel 0 is drifts(1, :).
    call mfss_check(mfss_problem_add_peak_limit(problem, "first storey", 0_sz, threshold=0.04d0))

    call mfss_check(mfss_estimator_create(problem, estimator))
    call mfss_check(mfss_estimator_set_seed(estimator, 1_c_int64_t))
    call mfss_check(mfss_estimator_set_budget(estimator, 240_sz))
    call mfss_check(mfss_estimator_set_phase_one_samples(estimator, 100000_sz))
    call mfss_check(mfss_estimator_run(estimator, result))

    call mfss_check(mfss_result_limit(result, 0_sz, name))
    call mfss_check(mfss_result_probability(result, 0_sz, probability))
    call mfss_check(mfss_result_interval(result, 0_sz, 0.95d0, low, high))
    print '(a, ":", es9.2, " (95%:", es9.2, " to", es9.2, ")")', name, probability, low, high
    call mfss_check(mfss_result_write_json(result, "shear_frame.json"))
    call mfss_check(mfss_result_write_report(result, "shear_frame.html"))
    print '(a)', "the report is shear_frame.html"

    call mfss_result_destroy(result)
    call mfss_estimator_destroy(estimator)
    call mfss_problem_destroy(problem)
end program

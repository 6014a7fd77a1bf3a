! Two threads read messages of different lengths at once. Prints the threads, and the wrong reads.
program threads
    use mfss
    use omp_lib
    implicit none
    integer :: team, wrong, length, turn

    team = 0
    wrong = 0
    !$omp parallel num_threads(2) private(length, turn) reduction(+: team, wrong)
    team = 1
    length = 3 + 40 * omp_get_thread_num()
    call mfss_set_last_error(repeat("x", length))
    !$omp barrier
    do turn = 1, 200000
        if (mfss_last_error() /= repeat("x", length)) wrong = wrong + 1
    end do
    !$omp end parallel
    print *, team, wrong
end program

! libmfss-mpi for Fortran 2018. Written by generate.py from mfss/mpi.h; see also the module mfss.
module mfss_mpi
    use, intrinsic :: iso_c_binding
    implicit none
    private

    public :: mfss_mpi_destroy
    public :: mfss_mpi_run
    public :: mfss_mpi_create_fortran
    public :: mfss_mpi_group_fortran

    interface
        subroutine mfss_mpi_destroy(mpi) bind(C, name="mfss_mpi_destroy")
            import
            type(c_ptr), value :: mpi
        end subroutine
        function mfss_mpi_run(mpi, estimator, result) bind(C, name="mfss_mpi_run") result(answer)
            import
            type(c_ptr), value :: mpi
            type(c_ptr), value :: estimator
            type(c_ptr), intent(out) :: result
            integer(c_int) :: answer
        end function
        function mfss_mpi_create_fortran(communicator, ranks_per_run, mpi) bind(C, &
                name="mfss_mpi_create_fortran") result(answer)
            import
            integer(c_int), value :: communicator
            integer(c_size_t), value :: ranks_per_run
            type(c_ptr), intent(out) :: mpi
            integer(c_int) :: answer
        end function
        function mfss_mpi_group_fortran(mpi, group) bind(C, name="mfss_mpi_group_fortran") &
                result(answer)
            import
            type(c_ptr), value :: mpi
            integer(c_int), intent(out), optional :: group
            integer(c_int) :: answer
        end function
    end interface
end module

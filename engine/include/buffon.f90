! The interface of buffon.h and buffon_mpi.h, for Fortran 2003. Compile it with your program.
! End each text that you pass with c_null_char; buffon_text converts one that comes back.
module buffon
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int), parameter :: BUFFON_OK = 0, BUFFON_FAILED = 1, BUFFON_REFUSED = 2, &
                               BUFFON_STOPPED = 75

  interface
    type(c_ptr) function buffon_version() bind(c)
      import
    end function
    type(c_ptr) function buffon_create() bind(c)
      import
    end function
    subroutine buffon_free(job) bind(c)
      import
      type(c_ptr), value :: job
    end subroutine
    type(c_ptr) function buffon_error(job) bind(c)
      import
      type(c_ptr), value :: job
    end function
    integer(c_int) function buffon_load_file(job, path) bind(c)
      import
      type(c_ptr), value :: job
      character(kind=c_char), intent(in) :: path(*)
    end function
    integer(c_int) function buffon_load_text(job, text) bind(c)
      import
      type(c_ptr), value :: job
      character(kind=c_char), intent(in) :: text(*)
    end function
    integer(c_int) function buffon_set_parameter(job, name, value) bind(c)
      import
      type(c_ptr), value :: job
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: value
    end function
    integer(c_int) function buffon_set_array(job, name, values, count) bind(c)
      import
      type(c_ptr), value :: job
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in) :: values(*)
      integer(c_size_t), value :: count
    end function
    integer(c_int) function buffon_set_option(job, name, value) bind(c)
      import
      type(c_ptr), value :: job
      character(kind=c_char), intent(in) :: name(*), value(*)
    end function
    subroutine buffon_on_progress(job, listener, context) bind(c)
      import
      type(c_ptr), value :: job, context
      type(c_funptr), value :: listener
    end subroutine
    integer(c_int) function buffon_run(job) bind(c)
      import
      type(c_ptr), value :: job
    end function
    subroutine buffon_cancel(job) bind(c)
      import
      type(c_ptr), value :: job
    end subroutine
    type(c_ptr) function buffon_estimate_name(job, number) bind(c)
      import
      type(c_ptr), value :: job
      integer(c_size_t), value :: number
    end function
    type(c_ptr) function buffon_warning(job, number) bind(c)
      import
      type(c_ptr), value :: job
      integer(c_size_t), value :: number
    end function
    integer(c_size_t) function buffon_estimate_size(job, name) bind(c)
      import
      type(c_ptr), value :: job
      character(kind=c_char), intent(in) :: name(*)
    end function
    real(c_double) function buffon_estimate(job, name, field, element) bind(c)
      import
      type(c_ptr), value :: job
      character(kind=c_char), intent(in) :: name(*), field(*)
      integer(c_size_t), value :: element
    end function
    integer(c_int64_t) function buffon_replications(job) bind(c)
      import
      type(c_ptr), value :: job
    end function
    type(c_ptr) function buffon_json(job) bind(c)
      import
      type(c_ptr), value :: job
    end function
    integer(c_int) function buffon_add_simulator( &
        job, name, argument_count, output_count, simulate, context) bind(c)
      import
      type(c_ptr), value :: job, context
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), value :: argument_count, output_count
      type(c_funptr), value :: simulate
    end function
    integer(c_int) function buffon_add_tile_simulator( &
        job, name, argument_count, output_count, simulate, context) bind(c)
      import
      type(c_ptr), value :: job, context
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), value :: argument_count, output_count
      type(c_funptr), value :: simulate
    end function
    real(c_double) function buffon_uniform(stream) bind(c)
      import
      type(c_ptr), value :: stream
    end function
    real(c_double) function buffon_normal(stream) bind(c)
      import
      type(c_ptr), value :: stream
    end function
    type(c_ptr) function buffon_uniforms(stream) bind(c)
      import
      type(c_ptr), value :: stream
    end function
    type(c_ptr) function buffon_normals(stream) bind(c)
      import
      type(c_ptr), value :: stream
    end function
    integer(c_int) function buffon_run_mpi_fortran(job, ranks) bind(c)
      import
      type(c_ptr), value :: job
      integer(c_int), value :: ranks
    end function
  end interface

contains

  function buffon_text(pointer) result(text)
    type(c_ptr), intent(in) :: pointer
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    text = ""
    if (.not. c_associated(pointer)) return
    call c_f_pointer(pointer, letters, [huge(0)])
    do while (letters(len(text) + 1) /= c_null_char)
      text = text // letters(len(text) + 1)
    end do
  end function
end module

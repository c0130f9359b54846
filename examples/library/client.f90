! Prices the calls of client.c, with a simulator that takes a tile of replications at a time.
!   gfortran $(pkg-config --variable=includedir buffon)/buffon.f90 client.f90 $(pkg-config --libs buffon)
module my_model
  use buffon
  implicit none
contains
  recursive integer(c_int) function my_call(context, stream, arguments, outputs, lanes) bind(c)
    type(c_ptr), value :: context, stream
    integer(c_size_t), value :: lanes
    real(c_double), intent(in) :: arguments(1)
    real(c_double), intent(out) :: outputs(lanes, 1)
    real(c_double), pointer :: z(:)
    call c_f_pointer(buffon_normals(stream), z, [lanes])
    outputs(:, 1) = exp(-0.05d0) * max(100 * exp(0.03d0 + 0.2d0 * z) - arguments(1), 0d0)
    my_call = 0
  end function
end module

program client
  use my_model
  implicit none
  character, parameter :: nul = c_null_char, nl = c_new_line
  type(c_ptr) :: job
  integer :: strike

  job = buffon_create()
  call check(buffon_add_tile_simulator(job, "my_call" // nul, 1_c_size_t, 1_c_size_t, &
                                       c_funloc(my_call), c_null_ptr))
  call check(buffon_load_text(job, "params: {strike: 100}" // nl // &
                              "model: price ~ my_call(strike)" // nl // &
                              "estimate: [price]" // nl // "sampling: {points: sobol}" // nl // &
                              "stop: {abs_error: 0.001}" // nul))
  do strike = 90, 110, 10
    call check(buffon_set_parameter(job, "strike" // nul, real(strike, c_double)))
    call check(buffon_run(job))
    print "(i0, f8.4, ' +-', f7.4)", strike, field("value"), field("stderr")
  end do
  call buffon_free(job)

contains
  real(c_double) function field(name)
    character(*), intent(in) :: name
    field = buffon_estimate(job, "price" // nul, name // nul, 0_c_size_t)
  end function

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status /= BUFFON_OK) error stop buffon_text(buffon_error(job))
  end subroutine
end program

# The solver stands alone, as a user's would. Its vectors never cross a call, hence -Wno-psabi.
frame_args = cc.get_supported_arguments('-Wno-psabi')
frame_isa_flags = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  frame_isa_flags += {'avx2': ['-mavx2', '-mfma', '-ffp-contract=fast']}
endif
frame_kernels = []
foreach isa, flags : frame_isa_flags
  frame_kernels += static_library('frame_kernels_' + isa, 'kernels.c',
    c_args: ['-DFRAME_KERNELS=frame_kernels_' + isa, flags, frame_args])
endforeach

frame_solver_deps = [libm, openblas, lapacke]
frame_solver_dep = declare_dependency(
  link_with: static_library('frame_solver', 'band.c', 'mesh.c', 'modes.c', 'newmark.c',
    'structure.c', c_args: frame_args, link_with: frame_kernels, dependencies: frame_solver_deps),
  include_directories: include_directories('.'), dependencies: frame_solver_deps)

frame_dep = declare_dependency(
  link_with: static_library('frame_model', 'frame_case.c',
    dependencies: [frame_solver_dep, wind_dep]),
  dependencies: [frame_solver_dep, wind_dep])

executable('frame37', 'main.c', dependencies: [frame_dep, command_dep])

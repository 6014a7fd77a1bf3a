lib_include = [public_include, include_directories('.')]
libm = cc.find_library('m')
threads = dependency('threads')
openblas = dependency('openblas', version: '>=0.3.15')
lapacke = dependency('lapacke', version: '>=3.9')
lib_deps = [libm, threads, openblas, lapacke]

# Each folder adds to these. `isa_sources` are compiled once for each instruction set.
sources = []
isa_sources = []
foreach folder : ['core', 'store', 'kernels', 'problem', 'loads', 'readers', 'stratify', 'pod',
                  'wavelet', 'gru', 'surrogate', 'statespace', 'kriging', 'estimate', 'models', 'result', 'study',
                  'report']
  subdir(folder)
endforeach

lib_args = ['-DMFSS_VERSION="@0@"'.format(meson.project_version())]
isa_flags = {'portable': ['-DMF_LANES=4']}
if host_machine.cpu_family() == 'x86_64'
  avx512_flags = ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mavx512bw', '-mfma',
                  '-mprefer-vector-width=512']
  if get_option('emulate_avx512')
    avx512_flags = ['-mavx2', '-mfma', '-Wno-psabi']
    lib_args += '-DMF_EMULATE_AVX512'
  endif
  isa_flags += {'avx2': ['-DMF_LANES=8', '-mavx2', '-mfma'],
                'avx512': ['-DMF_LANES=16'] + avx512_flags}
endif

# In unrolled loops these checks cost several times the rest. ASan still checks every access;
# ThreadSanitizer sees a kernel's buffers only where its callers touch them.
kernel_args = ['-ffp-contract=fast']
if get_option('b_sanitize') != 'none'
  kernel_args += cc.get_supported_arguments('-fno-sanitize-address-use-after-scope',
    '-fno-sanitize=null,alignment,object-size,pointer-overflow,thread')
endif

objects = []
foreach isa, flags : isa_flags
  objects += static_library('kernels_' + isa, isa_sources,
    c_args: ['-DMF_ISA_SUFFIX=' + isa, kernel_args, flags],
    include_directories: lib_include, dependencies: lib_deps,
    gnu_symbol_visibility: 'hidden', pic: true).extract_all_objects(recursive: false)
endforeach

# Tests link this archive, so that they reach internal functions too.
internal_lib = static_library('mfss_internal', sources, objects: objects, c_args: lib_args,
  include_directories: lib_include, dependencies: lib_deps,
  gnu_symbol_visibility: 'hidden', pic: true)
internal_dep = declare_dependency(link_with: internal_lib, include_directories: lib_include,
  dependencies: lib_deps)

# nodelete: FFTW keeps pointers to its planner lock, and OpenBLAS keeps threads, past a dlclose.
version_script = meson.current_source_dir() / 'mfss.map'
mfss_link_args = ['-Wl,--version-script=' + version_script, '-Wl,-z,nodelete']
mfss_lib = library('mfss', objects: internal_lib.extract_all_objects(recursive: true),
  dependencies: lib_deps, version: meson.project_version(), soversion: '1',
  link_args: mfss_link_args, link_depends: version_script, install: true)
mfss_dep = declare_dependency(link_with: mfss_lib, include_directories: public_include)
meson.override_dependency('mfss', mfss_dep)

pkgconfig_values = {'prefix': get_option('prefix'), 'libdir': get_option('libdir'),
                    'includedir': get_option('includedir'), 'version': meson.project_version()}
configure_file(input: '../pkgconfig/mfss.pc.in', output: 'mfss.pc',
  configuration: pkgconfig_values, install_dir: get_option('libdir') / 'pkgconfig')

subdir('mpi')
subdir('command')

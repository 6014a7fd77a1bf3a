# Compiled in every build, so that it keeps up with the library; tests/fuzz/run links it.
harness = static_library('fuzz_harness', 'fuzz_loaders.c', 'readers.c', dependencies: samples_dep)
if cc.get_id() == 'clang'
  executable('fuzz_loaders', link_whole: harness, dependencies: samples_dep,
    link_args: '-fsanitize=fuzzer', build_by_default: false)
endif

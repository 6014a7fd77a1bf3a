test('test_guest', executable('test_guest', 'test_guest.c', include_directories: test_include,
    link_with: test_support, link_args: '-Wl,--wrap=posix_memalign',
    dependencies: [internal_dep, cmocka]),
  env: test_env, suite: 'guest', timeout: 300)

plugin = shared_module('plugin', 'plugin.c', include_directories: test_include,
  dependencies: [mfss_dep, libm])
test('test_unloading', executable('test_unloading', 'test_unloading.c',
    dependencies: [dependency('dl'), threads]),
  args: plugin, env: test_env, suite: ['guest', 'slow'], timeout: 300)

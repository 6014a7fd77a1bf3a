foreach name : ['test_frame_steel', 'test_frame_members', 'test_frame_newmark',
                'test_frame_building']
  test(name, executable(name, name + '.c', 'cantilever.c', c_args: frame_args,
      include_directories: test_include, link_with: test_support,
      link_args: '-Wl,--wrap=posix_memalign',
      dependencies: [frame_dep, internal_dep, cmocka]),
    suite: 'unit', timeout: 600)
endforeach

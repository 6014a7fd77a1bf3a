python = import('python').find_installation(pure: false)
package_dir = python.get_install_dir() / 'mfss'

# The package holds its own copy of the library, and the headers that cffi reads.
install_subdir('mfss', install_dir: python.get_install_dir(), install_tag: 'python-runtime',
  exclude_directories: '__pycache__')
install_data(public_headers, install_dir: package_dir / 'include', install_tag: 'python-runtime')
shared_module('mfss', objects: internal_lib.extract_all_objects(recursive: true),
  dependencies: lib_deps, link_args: mfss_link_args, link_depends: version_script,
  install: true, install_dir: package_dir, install_tag: 'python-runtime')

shared_module('gru_peak', 'gru_peak.c', name_prefix: '', override_options: ['optimization=3'],
  c_args: ['-ffp-contract=fast', cc.get_supported_arguments('-march=native')])
shared_module('kernel_calls', 'kernel_calls.c', name_prefix: '', dependencies: internal_dep)

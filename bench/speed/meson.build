shared_module('gru_peak', 'gru_peak.c', name_prefix: '', override_options: ['optimization=3'],
  c_args: ['-ffp-contract=fast', cc.get_supported_arguments('-march=native')])

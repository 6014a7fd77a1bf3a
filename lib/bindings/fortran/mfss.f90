! libmfss for Fortran 2018. Written by generate.py from the C headers, which describe every call.
!
! - A C array [steps][channels] is a(channels, steps) here: reverse every shape.
! - Channels, limits, strata and samples count from 0, as in C.
! - Handles are type(c_ptr), and counts and indices integer(c_size_t).
! - Strings are Fortran's own; trailing blanks are dropped on the way in.
! - Where C takes NULL for an array, an output or a callback, leave the argument out.
module mfss
    use, intrinsic :: iso_c_binding
    implicit none
    private

    public :: mfss_check, mfss_string, mfss_string_length
    public :: mfss_sample_inputs, mfss_sample_load, mfss_sample_response
    public :: mfss_quantile_function
    public :: mfss_tell_callback
    public :: mfss_step_callback
    public :: mfss_callback
    public :: mfss_gru_progress_callback
    public :: mfss_progress_callback
    public :: mfss_dispatch_callback
    public :: mfss_last_error
    public :: mfss_set_last_error
    public :: mfss_status_text
    public :: mfss_version
    public :: mfss_kernels
    public :: mfss_problem_create
    public :: mfss_problem_destroy
    public :: mfss_problem_add_uniform_inputs
    public :: mfss_problem_add_normal_inputs
    public :: mfss_problem_add_lognormal_inputs
    public :: mfss_problem_add_gumbel_inputs
    public :: mfss_problem_add_weibull_inputs
    public :: mfss_problem_add_exponential_inputs
    public :: mfss_problem_add_truncated_normal_inputs
    public :: mfss_problem_add_quantile_inputs
    public :: mfss_problem_correlate_inputs
    public :: mfss_problem_mark_parameters
    public :: mfss_problem_name_inputs
    public :: mfss_problem_input_count
    public :: mfss_problem_draw_inputs
    public :: mfss_problem_set_load
    public :: mfss_problem_scale_load
    public :: mfss_problem_set_stratification_variable
    public :: mfss_problem_set_stratification_batch
    public :: mfss_problem_has_stratification_variable
    public :: mfss_problem_set_stratification_uses_load
    public :: mfss_problem_set_high_fidelity
    public :: mfss_problem_set_scalar_outputs
    public :: mfss_problem_set_low_fidelity
    public :: mfss_problem_add_model
    public :: mfss_problem_add_trainable_model
    public :: mfss_problem_set_reentrant
    public :: mfss_problem_set_deterministic
    public :: mfss_problem_add_peak_limit
    public :: mfss_problem_add_above_limit
    public :: mfss_problem_add_below_limit
    public :: mfss_problem_add_final_limit
    public :: mfss_problem_add_combination_limit
    public :: mfss_problem_add_vector_limit
    public :: mfss_problem_add_custom_limit
    public :: mfss_problem_add_collapse_limit
    public :: mfss_problem_set_collapse_exceeds
    public :: mfss_problem_set_kernel_bandwidth
    public :: mfss_problem_set_curve_range
    public :: mfss_problem_set_limit_unit
    public :: mfss_problem_set_target_rate
    public :: mfss_problem_set_title
    public :: mfss_problem_limit_count
    public :: mfss_sample_create
    public :: mfss_sample_solve
    public :: mfss_sample_quantities
    public :: mfss_problem_stratification_values
    public :: mfss_sample_input_count
    public :: mfss_sample_count
    public :: mfss_sample_load_channels
    public :: mfss_sample_load_steps
    public :: mfss_sample_load_dt
    public :: mfss_sample_response_channels
    public :: mfss_sample_response_steps
    public :: mfss_sample_response_dt
    public :: mfss_sample_output_length
    public :: mfss_sample_index
    public :: mfss_sample_stratum
    public :: mfss_sample_worker
    public :: mfss_sample_attempt
    public :: mfss_sample_is_coarse
    public :: mfss_sample_set_collapsed
    public :: mfss_sample_fill_history
    public :: mfss_sample_set_failure_reason
    public :: mfss_sample_collapse
    public :: mfss_sample_destroy
    public :: mfss_ground_motion_create
    public :: mfss_ground_motion_destroy
    public :: mfss_ground_motion_set_parameter
    public :: mfss_ground_motion_set_input
    public :: mfss_ground_motion_generate
    public :: mfss_problem_set_ground_motion
    public :: mfss_problem_add_ground_motion
    public :: mfss_hazard_create
    public :: mfss_hazard_create_gumbel
    public :: mfss_hazard_create_extreme_value
    public :: mfss_hazard_read
    public :: mfss_hazard_destroy
    public :: mfss_hazard_rate
    public :: mfss_hazard_intensity
    public :: mfss_hazard_count
    public :: mfss_hazard_table
    public :: mfss_problem_add_hazard_input
    public :: mfss_problem_aim_at_rate
    public :: mfss_branches_create
    public :: mfss_branches_add
    public :: mfss_branches_read
    public :: mfss_branches_destroy
    public :: mfss_branches_count
    public :: mfss_branches_get
    public :: mfss_problem_set_hazard_branches
    public :: mfss_modal_create
    public :: mfss_modal_destroy
    public :: mfss_modal_respond
    public :: mfss_problem_set_modal_variable
    public :: mfss_record_create
    public :: mfss_record_read
    public :: mfss_record_read_as
    public :: mfss_record_join
    public :: mfss_record_destroy
    public :: mfss_record_shape
    public :: mfss_record_channel
    public :: mfss_record_values
    public :: mfss_record_spectral_acceleration
    public :: mfss_record_intensity
    public :: mfss_record_resample
    public :: mfss_record_share_cut
    public :: mfss_problem_set_record_suite
    public :: mfss_problem_set_records
    public :: mfss_spectrum_von_karman
    public :: mfss_spectrum_kaimal
    public :: mfss_spectrum_davenport_coherence
    public :: mfss_spectrum_jonswap
    public :: mfss_spectrum_clough_penzien
    public :: mfss_spectral_load_create
    public :: mfss_spectral_load_destroy
    public :: mfss_spectral_load_period
    public :: mfss_spectral_load_set_mean
    public :: mfss_spectral_load_set_envelope
    public :: mfss_spectral_load_set_modes
    public :: mfss_spectral_load_set_energy
    public :: mfss_spectral_load_set_scale
    public :: mfss_spectral_load_set_table
    public :: mfss_spectral_load_set_moments
    public :: mfss_spectral_load_match_moments
    public :: mfss_spectral_load_fit_spectra
    public :: mfss_spectral_load_fit_records
    public :: mfss_welch_spectra
    public :: mfss_spectral_load_mode_count
    public :: mfss_spectral_load_phase_count
    public :: mfss_spectral_load_variance
    public :: mfss_spectral_load_generate
    public :: mfss_problem_set_spectral_load
    public :: mfss_problem_scale_wind
    public :: mfss_stratifier_create
    public :: mfss_stratifier_destroy
    public :: mfss_stratifier_set_strata
    public :: mfss_stratifier_set_bounds
    public :: mfss_stratifier_set_rarest_stratum
    public :: mfss_stratifier_set_threads
    public :: mfss_stratifier_fit_values
    public :: mfss_stratifier_fit_problem
    public :: mfss_stratifier_stratum_count
    public :: mfss_stratifier_stratum
    public :: mfss_stratifier_draw
    public :: mfss_stratifier_value
    public :: mfss_stratifier_inputs
    public :: mfss_stratifier_save
    public :: mfss_stratifier_load
    public :: mfss_pod_create
    public :: mfss_pod_destroy
    public :: mfss_pod_set_energy
    public :: mfss_pod_set_rank
    public :: mfss_pod_fit
    public :: mfss_pod_shape
    public :: mfss_pod_kept_energy
    public :: mfss_pod_singular_values
    public :: mfss_pod_basis
    public :: mfss_pod_project
    public :: mfss_pod_lift
    public :: mfss_pod_save
    public :: mfss_pod_load
    public :: mfss_wavelet_create
    public :: mfss_wavelet_destroy
    public :: mfss_wavelet_filter
    public :: mfss_wavelet_rows
    public :: mfss_wavelet_decompose
    public :: mfss_wavelet_reconstruct
    public :: mfss_wavelet_approximate
    public :: mfss_wavelet_expand
    public :: mfss_wavelet_choose_level
    public :: mfss_gru_create
    public :: mfss_gru_destroy
    public :: mfss_gru_shape
    public :: mfss_gru_initialize
    public :: mfss_gru_weight_count
    public :: mfss_gru_weights
    public :: mfss_gru_set_weights
    public :: mfss_gru_set_seed
    public :: mfss_gru_set_threads
    public :: mfss_gru_set_epochs
    public :: mfss_gru_set_batch_size
    public :: mfss_gru_set_learning_rate
    public :: mfss_gru_set_clipping
    public :: mfss_gru_set_dropout
    public :: mfss_gru_set_weight_decay
    public :: mfss_gru_set_validation
    public :: mfss_gru_set_progress
    public :: mfss_gru_train
    public :: mfss_gru_epoch_count
    public :: mfss_gru_epoch_loss
    public :: mfss_gru_gradient
    public :: mfss_gru_predict
    public :: mfss_gru_save
    public :: mfss_gru_load
    public :: mfss_surrogate_create
    public :: mfss_surrogate_destroy
    public :: mfss_surrogate_shape
    public :: mfss_surrogate_set_form
    public :: mfss_surrogate_set_preset
    public :: mfss_surrogate_set_modes
    public :: mfss_surrogate_set_wavelet_level
    public :: mfss_surrogate_set_linear_path
    public :: mfss_surrogate_set_network
    public :: mfss_surrogate_set_load_map
    public :: mfss_surrogate_set_extra_inputs
    public :: mfss_surrogate_extra_inputs
    public :: mfss_surrogate_set_epochs
    public :: mfss_surrogate_set_effort
    public :: mfss_surrogate_set_network_training
    public :: mfss_surrogate_set_seed
    public :: mfss_surrogate_set_threads
    public :: mfss_surrogate_add_run
    public :: mfss_surrogate_train
    public :: mfss_surrogate_trained_form
    public :: mfss_surrogate_reduction
    public :: mfss_surrogate_predict
    public :: mfss_surrogate_save
    public :: mfss_surrogate_load
    public :: mfss_problem_add_design_input
    public :: mfss_problem_add_alternatives
    public :: mfss_problem_aim_designs
    public :: mfss_result_design_input_count
    public :: mfss_result_design_input
    public :: mfss_result_at_design
    public :: mfss_result_design_for
    public :: mfss_result_design_ratio
    public :: mfss_estimator_create
    public :: mfss_estimator_destroy
    public :: mfss_estimator_set_seed
    public :: mfss_estimator_set_method
    public :: mfss_estimator_set_low_fidelity
    public :: mfss_estimator_set_surrogate
    public :: mfss_estimator_set_effort
    public :: mfss_estimator_set_phase_one_samples
    public :: mfss_estimator_set_strata
    public :: mfss_estimator_set_bounds
    public :: mfss_estimator_set_rarest_stratum
    public :: mfss_estimator_set_wave_size
    public :: mfss_estimator_set_pool_size
    public :: mfss_estimator_set_training_runs
    public :: mfss_estimator_set_training_target
    public :: mfss_estimator_set_training_share
    public :: mfss_estimator_set_stratified_training
    public :: mfss_estimator_set_cost_ratio
    public :: mfss_estimator_set_study_file
    public :: mfss_estimator_set_model_tag
    public :: mfss_estimator_set_kept_channels
    public :: mfss_estimator_add_earlier_run
    public :: mfss_estimator_add_earlier_study
    public :: mfss_estimator_set_budget
    public :: mfss_estimator_set_cost_budget
    public :: mfss_estimator_set_target_cov
    public :: mfss_estimator_set_convergence_index
    public :: mfss_estimator_set_workers
    public :: mfss_estimator_set_overlap
    public :: mfss_estimator_set_threads
    public :: mfss_estimator_set_failure_policy
    public :: mfss_estimator_set_progress
    public :: mfss_estimator_run
    public :: mfss_estimator_result
    public :: mfss_estimator_surrogate
    public :: mfss_estimator_problem
    public :: mfss_estimator_ask
    public :: mfss_estimator_pending
    public :: mfss_estimator_take
    public :: mfss_estimator_finished
    public :: mfss_estimator_set_dispatcher
    public :: mfss_estimator_sample
    public :: mfss_estimator_tell
    public :: mfss_estimator_tell_collapse
    public :: mfss_estimator_tell_failure
    public :: mfss_estimator_tell_failure_reason
    public :: mfss_estimator_tell_seconds
    public :: mfss_estimator_ask_phase_one
    public :: mfss_estimator_tell_phase_one
    public :: mfss_estimator_share_phase_one
    public :: mfss_problem_add_mean
    public :: mfss_problem_add_loss
    public :: mfss_problem_add_fatigue
    public :: mfss_problem_mean_count
    public :: mfss_result_mean_count
    public :: mfss_result_mean_labels
    public :: mfss_result_mean
    public :: mfss_result_equivalent_load
    public :: mfss_read_study
    public :: mfss_result_destroy
    public :: mfss_result_limit_count
    public :: mfss_result_limit
    public :: mfss_result_limit_labels
    public :: mfss_result_probability
    public :: mfss_result_cov
    public :: mfss_result_interval
    public :: mfss_result_missed
    public :: mfss_result_figure
    public :: mfss_result_exceedance
    public :: mfss_result_level
    public :: mfss_result_curve_levels
    public :: mfss_result_curve
    public :: mfss_result_stop_reason
    public :: mfss_result_count
    public :: mfss_result_run_out
    public :: mfss_result_seconds
    public :: mfss_result_stage
    public :: mfss_result_seconds_left
    public :: mfss_result_warning
    public :: mfss_result_setting
    public :: mfss_result_stratum
    public :: mfss_result_stratum_parts
    public :: mfss_result_run
    public :: mfss_result_run_weight
    public :: mfss_result_run_inputs
    public :: mfss_result_run_failure_reason
    public :: mfss_result_response_shape
    public :: mfss_result_load_shape
    public :: mfss_result_run_response
    public :: mfss_result_run_load
    public :: mfss_result_run_collapse
    public :: mfss_result_run_quantities
    public :: mfss_result_model
    public :: mfss_result_model_calls
    public :: mfss_result_model_skill
    public :: mfss_result_training_round
    public :: mfss_result_stratum_correlations
    public :: mfss_result_checkpoint
    public :: mfss_result_history_shape
    public :: mfss_result_history
    public :: mfss_result_write_json
    public :: mfss_result_write_csv
    public :: mfss_result_write_runs
    public :: mfss_result_write_report
    public :: mfss_result_event_rate
    public :: mfss_result_annual_rate
    public :: mfss_result_return_period
    public :: mfss_result_probability_in
    public :: mfss_result_reliability_index
    public :: mfss_result_rate_curve
    public :: mfss_result_level_at_rate
    public :: mfss_result_rate_under
    public :: mfss_result_mean_rate
    public :: mfss_result_fractile_rate
    public :: mfss_result_branches
    public :: mfss_result_fragility_median
    public :: mfss_result_fragility_dispersion
    public :: mfss_result_table_shares
    public :: mfss_result_hazard_factor
    public :: mfss_result_write_demands
    public :: mfss_result_factor
    public :: mfss_result_sensitivity
    public :: mfss_result_failure_quantile
    public :: mfss_result_slice_count
    public :: mfss_result_slice
    public :: mfss_result_slice_probability

    ! mfss_status
    integer(c_int), parameter, public :: MFSS_OK = 0
    integer(c_int), parameter, public :: MFSS_ERROR_ARGUMENT = 1
    integer(c_int), parameter, public :: MFSS_ERROR_STATE = 2
    integer(c_int), parameter, public :: MFSS_ERROR_MEMORY = 3
    integer(c_int), parameter, public :: MFSS_ERROR_NUMERICAL = 4
    integer(c_int), parameter, public :: MFSS_ERROR_STOPPED = 5
    integer(c_int), parameter, public :: MFSS_ERROR_SOLVER = 6
    integer(c_int), parameter, public :: MFSS_ERROR_IO = 7
    integer(c_int), parameter, public :: MFSS_ERROR_FORMAT = 8
    integer(c_int), parameter, public :: MFSS_ERROR_MISMATCH = 9
    integer(c_int), parameter, public :: MFSS_ERROR_BUSY = 10

    ! mfss_limit_kind
    integer(c_int), parameter, public :: MFSS_LIMIT_PEAK = 0
    integer(c_int), parameter, public :: MFSS_LIMIT_ABOVE = 1
    integer(c_int), parameter, public :: MFSS_LIMIT_BELOW = 2
    integer(c_int), parameter, public :: MFSS_LIMIT_FINAL = 3

    ! mfss_motion_parameter
    integer(c_int), parameter, public :: MFSS_MOTION_ARIAS_INTENSITY = 0
    integer(c_int), parameter, public :: MFSS_MOTION_DURATION = 1
    integer(c_int), parameter, public :: MFSS_MOTION_MIDDLE_TIME = 2
    integer(c_int), parameter, public :: MFSS_MOTION_FREQUENCY = 3
    integer(c_int), parameter, public :: MFSS_MOTION_FREQUENCY_RATE = 4
    integer(c_int), parameter, public :: MFSS_MOTION_DAMPING = 5
    integer(c_int), parameter, public :: MFSS_MOTION_CORNER_FREQUENCY = 6

    ! mfss_hazard_values
    integer(c_int), parameter, public :: MFSS_HAZARD_AS_STATED = 0
    integer(c_int), parameter, public :: MFSS_HAZARD_RATES = 1
    integer(c_int), parameter, public :: MFSS_HAZARD_PROBABILITIES = 2
    integer(c_int), parameter, public :: MFSS_HAZARD_RETURN_PERIODS = 3

    ! mfss_hazard_axes
    integer(c_int), parameter, public :: MFSS_AXES_LOG_LOG = 0
    integer(c_int), parameter, public :: MFSS_AXES_SEMI_LOG = 1

    ! mfss_record_layout
    integer(c_int), parameter, public :: MFSS_LAYOUT_AS_STATED = 0
    integer(c_int), parameter, public :: MFSS_LAYOUT_COLUMNS = 1
    integer(c_int), parameter, public :: MFSS_LAYOUT_WRAPPED = 2

    ! mfss_spectral_measure
    integer(c_int), parameter, public :: MFSS_MEASURE_GEOMETRIC_MEAN = 0
    integer(c_int), parameter, public :: MFSS_MEASURE_LARGER = 1
    integer(c_int), parameter, public :: MFSS_MEASURE_ROTD50 = 2
    integer(c_int), parameter, public :: MFSS_MEASURE_ROTD100 = 3

    ! mfss_table
    integer(c_int), parameter, public :: MFSS_TABLE_LINEAR = 1

    ! mfss_bounds_rule
    integer(c_int), parameter, public :: MFSS_BOUNDS_GEOMETRIC = 0
    integer(c_int), parameter, public :: MFSS_BOUNDS_EQUAL = 1
    integer(c_int), parameter, public :: MFSS_BOUNDS_EQUAL_SQUARED = 2

    ! mfss_gru_start
    integer(c_int), parameter, public :: MFSS_GRU_START_PYTORCH = 0
    integer(c_int), parameter, public :: MFSS_GRU_START_LONG_MEMORY = 1

    ! mfss_surrogate_preset
    integer(c_int), parameter, public :: MFSS_SURROGATE_DEFAULT = 0
    integer(c_int), parameter, public :: MFSS_SURROGATE_PUBLISHED = 1

    ! mfss_surrogate_form
    integer(c_int), parameter, public :: MFSS_FORM_BEST = 0
    integer(c_int), parameter, public :: MFSS_FORM_OSCILLATORS = 1
    integer(c_int), parameter, public :: MFSS_FORM_EQUATION = 2

    ! mfss_method
    integer(c_int), parameter, public :: MFSS_METHOD_GUIDED = 0
    integer(c_int), parameter, public :: MFSS_METHOD_MONTE_CARLO = 1
    integer(c_int), parameter, public :: MFSS_METHOD_MFMC = 2
    integer(c_int), parameter, public :: MFSS_METHOD_GSS = 3
    integer(c_int), parameter, public :: MFSS_METHOD_GSS_EQUAL = 4
    integer(c_int), parameter, public :: MFSS_METHOD_MFSS = 5

    ! mfss_low_fidelity
    integer(c_int), parameter, public :: MFSS_LOW_FIDELITY_AUTO = 0
    integer(c_int), parameter, public :: MFSS_LOW_FIDELITY_VARIABLE = 1
    integer(c_int), parameter, public :: MFSS_LOW_FIDELITY_SURROGATE = 2
    integer(c_int), parameter, public :: MFSS_LOW_FIDELITY_CALLER = 3
    integer(c_int), parameter, public :: MFSS_LOW_FIDELITY_CORRECTED = 4

    ! mfss_failure_policy
    integer(c_int), parameter, public :: MFSS_FAILURE_EXCEEDS = 0
    integer(c_int), parameter, public :: MFSS_FAILURE_STOPS = 1
    integer(c_int), parameter, public :: MFSS_FAILURE_UNKNOWN = 2

    ! mfss_event
    integer(c_int), parameter, public :: MFSS_EVENT_PHASE_ONE = 0
    integer(c_int), parameter, public :: MFSS_EVENT_SOLVER = 1
    integer(c_int), parameter, public :: MFSS_EVENT_TRAINING = 2
    integer(c_int), parameter, public :: MFSS_EVENT_POOL = 3
    integer(c_int), parameter, public :: MFSS_EVENT_NOTE = 4
    integer(c_int), parameter, public :: MFSS_EVENT_WARNING = 5

    ! mfss_figure
    integer(c_int), parameter, public :: MFSS_FIGURE_RAW_PROBABILITY = 0
    integer(c_int), parameter, public :: MFSS_FIGURE_VARIANCE = 1
    integer(c_int), parameter, public :: MFSS_FIGURE_PHASE_ONE_VARIANCE = 2
    integer(c_int), parameter, public :: MFSS_FIGURE_POOL_VARIANCE = 3
    integer(c_int), parameter, public :: MFSS_FIGURE_NOMINAL_VARIANCE = 4
    integer(c_int), parameter, public :: MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_SAFE = 5
    integer(c_int), parameter, public :: MFSS_FIGURE_EXCEEDING_RUNS = 6
    integer(c_int), parameter, public :: MFSS_FIGURE_EQUIVALENT_PLAIN_RUNS = 7
    integer(c_int), parameter, public :: MFSS_FIGURE_EQUIVALENT_STRATIFIED_RUNS = 8
    integer(c_int), parameter, public :: MFSS_FIGURE_SPEED_UP = 9
    integer(c_int), parameter, public :: MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_EXCEED = 10

    ! mfss_curve
    integer(c_int), parameter, public :: MFSS_CURVE_ESTIMATE = 0
    integer(c_int), parameter, public :: MFSS_CURVE_HIGH_FIDELITY = 1
    integer(c_int), parameter, public :: MFSS_CURVE_LOW_FIDELITY = 2

    ! mfss_stop_reason
    integer(c_int), parameter, public :: MFSS_STOP_UNFINISHED = 0
    integer(c_int), parameter, public :: MFSS_STOP_BUDGET = 1
    integer(c_int), parameter, public :: MFSS_STOP_TARGET_COV = 2
    integer(c_int), parameter, public :: MFSS_STOP_CONVERGENCE_INDEX = 3
    integer(c_int), parameter, public :: MFSS_STOP_EXHAUSTED = 4

    ! mfss_count
    integer(c_int), parameter, public :: MFSS_COUNT_SOLVER_RUNS = 0
    integer(c_int), parameter, public :: MFSS_COUNT_TRAINING_RUNS = 1
    integer(c_int), parameter, public :: MFSS_COUNT_FAILED_RUNS = 2
    integer(c_int), parameter, public :: MFSS_COUNT_PHASE_ONE_SAMPLES = 4
    integer(c_int), parameter, public :: MFSS_COUNT_STRATA = 5
    integer(c_int), parameter, public :: MFSS_COUNT_TRAINING_ROUNDS = 6
    integer(c_int), parameter, public :: MFSS_COUNT_CHECKPOINTS = 7
    integer(c_int), parameter, public :: MFSS_COUNT_WARNINGS = 8
    integer(c_int), parameter, public :: MFSS_COUNT_SETTINGS = 9
    integer(c_int), parameter, public :: MFSS_COUNT_COLLAPSED_RUNS = 10
    integer(c_int), parameter, public :: MFSS_COUNT_MODELS = 11
    integer(c_int), parameter, public :: MFSS_COUNT_INPUTS = 12
    integer(c_int), parameter, public :: MFSS_COUNT_FACTORS = 13
    integer(c_int), parameter, public :: MFSS_COUNT_PENDING_RUNS = 14
    integer(c_int), parameter, public :: MFSS_COUNT_BUDGET = 15
    integer(c_int), parameter, public :: MFSS_COUNT_VARIABLE_CALLS = 16
    integer(c_int), parameter, public :: MFSS_COUNT_RUNS_OUT = 17

    ! mfss_timer
    integer(c_int), parameter, public :: MFSS_TIMER_PHASE_ONE = 0
    integer(c_int), parameter, public :: MFSS_TIMER_SOLVER = 1
    integer(c_int), parameter, public :: MFSS_TIMER_TRAINING = 2
    integer(c_int), parameter, public :: MFSS_TIMER_LOW_FIDELITY = 3
    integer(c_int), parameter, public :: MFSS_TIMER_SOLVER_CALLS = 4

    abstract interface
        function mfss_quantile_function(user, values, count) bind(C) result(answer)
            import
            type(c_ptr), value :: user
            real(c_double), intent(inout) :: values(*)
            integer(c_size_t), value :: count
            integer(c_int) :: answer
        end function
        function mfss_tell_callback(user, sample, quantities, length) bind(C) result(answer)
            import
            type(c_ptr), value :: user
            type(c_ptr), value :: sample
            real(c_double), intent(in) :: quantities(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_step_callback(user) bind(C) result(answer)
            import
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
        function mfss_callback(user, sample, output) bind(C) result(answer)
            import
            type(c_ptr), value :: user
            type(c_ptr), value :: sample
            real(c_double), intent(inout) :: output(*)
            integer(c_int) :: answer
        end function
        function mfss_gru_progress_callback(user, epochs_done, epochs) bind(C) result(answer)
            import
            type(c_ptr), value :: user
            integer(c_size_t), value :: epochs_done
            integer(c_size_t), value :: epochs
            integer(c_int) :: answer
        end function
        function mfss_progress_callback(user, event, done, total, text) bind(C) result(answer)
            import
            type(c_ptr), value :: user
            integer(c_int), value :: event
            integer(c_size_t), value :: done
            integer(c_size_t), value :: total
            type(c_ptr), value :: text
            integer(c_int) :: answer
        end function
        function mfss_dispatch_callback(user) bind(C) result(answer)
            import
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
    end interface

    interface
        pure function c_last_error() bind(C, name="mfss_last_error") result(answer)
            import
            type(c_ptr) :: answer
        end function
        subroutine c_set_last_error(text) bind(C, name="mfss_set_last_error")
            import
            character(kind=c_char), intent(in) :: text(*)
        end subroutine
        pure function c_status_text(status) bind(C, name="mfss_status_text") result(answer)
            import
            integer(c_int), value :: status
            type(c_ptr) :: answer
        end function
        pure function c_version() bind(C, name="mfss_version") result(answer)
            import
            type(c_ptr) :: answer
        end function
        pure function c_kernels() bind(C, name="mfss_kernels") result(answer)
            import
            type(c_ptr) :: answer
        end function
        function mfss_problem_create(problem) bind(C, name="mfss_problem_create") result(answer)
            import
            type(c_ptr), intent(out) :: problem
            integer(c_int) :: answer
        end function
        subroutine mfss_problem_destroy(problem) bind(C, name="mfss_problem_destroy")
            import
            type(c_ptr), value :: problem
        end subroutine
        function mfss_problem_add_uniform_inputs(problem, count, low, high) bind(C, &
                name="mfss_problem_add_uniform_inputs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: count
            real(c_double), value :: low
            real(c_double), value :: high
            integer(c_int) :: answer
        end function
        function mfss_problem_add_normal_inputs(problem, count, mean, deviation) bind(C, &
                name="mfss_problem_add_normal_inputs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: count
            real(c_double), value :: mean
            real(c_double), value :: deviation
            integer(c_int) :: answer
        end function
        function mfss_problem_add_lognormal_inputs(problem, count, mean, deviation) bind(C, &
                name="mfss_problem_add_lognormal_inputs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: count
            real(c_double), value :: mean
            real(c_double), value :: deviation
            integer(c_int) :: answer
        end function
        function mfss_problem_add_gumbel_inputs(problem, count, mean, deviation) bind(C, &
                name="mfss_problem_add_gumbel_inputs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: count
            real(c_double), value :: mean
            real(c_double), value :: deviation
            integer(c_int) :: answer
        end function
        function mfss_problem_add_weibull_inputs(problem, count, shape, scale) bind(C, &
                name="mfss_problem_add_weibull_inputs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: count
            real(c_double), value :: shape
            real(c_double), value :: scale
            integer(c_int) :: answer
        end function
        function mfss_problem_add_exponential_inputs(problem, count, mean) bind(C, &
                name="mfss_problem_add_exponential_inputs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: count
            real(c_double), value :: mean
            integer(c_int) :: answer
        end function
        function mfss_problem_add_truncated_normal_inputs(problem, count, mean, deviation, low, &
                high) bind(C, name="mfss_problem_add_truncated_normal_inputs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: count
            real(c_double), value :: mean
            real(c_double), value :: deviation
            real(c_double), value :: low
            real(c_double), value :: high
            integer(c_int) :: answer
        end function
        function mfss_problem_add_quantile_inputs(problem, count, mfss_quantile_procedure, user) &
                bind(C, name="mfss_problem_add_quantile_inputs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: count
            procedure(mfss_quantile_function), optional :: mfss_quantile_procedure
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
        function mfss_problem_correlate_inputs(problem, first, count, correlation) bind(C, &
                name="mfss_problem_correlate_inputs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: first
            integer(c_size_t), value :: count
            real(c_double), intent(in), optional :: correlation(*)
            integer(c_int) :: answer
        end function
        function mfss_problem_mark_parameters(problem, first, count) bind(C, &
                name="mfss_problem_mark_parameters") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: first
            integer(c_size_t), value :: count
            integer(c_int) :: answer
        end function
        function c_problem_name_inputs(problem, first, count, name, unit) bind(C, &
                name="mfss_problem_name_inputs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: first
            integer(c_size_t), value :: count
            character(kind=c_char), intent(in) :: name(*)
            character(kind=c_char), intent(in) :: unit(*)
            integer(c_int) :: answer
        end function
        function mfss_problem_input_count(problem) bind(C, name="mfss_problem_input_count") &
                result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t) :: answer
        end function
        function mfss_problem_draw_inputs(problem, seed, first, count, inputs, length) bind(C, &
                name="mfss_problem_draw_inputs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_int64_t), value :: seed
            integer(c_size_t), value :: first
            integer(c_size_t), value :: count
            real(c_double), intent(inout), optional :: inputs(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_problem_set_load(problem, channels, steps, dt, mfss_load_procedure, user) &
                bind(C, name="mfss_problem_set_load") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: channels
            integer(c_size_t), value :: steps
            real(c_double), value :: dt
            procedure(mfss_callback), optional :: mfss_load_procedure
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
        function mfss_problem_scale_load(problem, input, reference) bind(C, &
                name="mfss_problem_scale_load") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: input
            real(c_double), value :: reference
            integer(c_int) :: answer
        end function
        function mfss_problem_set_stratification_variable(problem, mfss_variable_procedure, user) &
                bind(C, name="mfss_problem_set_stratification_variable") result(answer)
            import
            type(c_ptr), value :: problem
            procedure(mfss_callback), optional :: mfss_variable_procedure
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
        function mfss_problem_set_stratification_batch(problem, mfss_variable_procedure, user) &
                bind(C, name="mfss_problem_set_stratification_batch") result(answer)
            import
            type(c_ptr), value :: problem
            procedure(mfss_callback), optional :: mfss_variable_procedure
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
        function mfss_problem_has_stratification_variable(problem) bind(C, &
                name="mfss_problem_has_stratification_variable") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_int) :: answer
        end function
        function mfss_problem_set_stratification_uses_load(problem, enabled) bind(C, &
                name="mfss_problem_set_stratification_uses_load") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_int), value :: enabled
            integer(c_int) :: answer
        end function
        function mfss_problem_set_high_fidelity(problem, channels, steps, dt, &
                mfss_solver_procedure, user) bind(C, name="mfss_problem_set_high_fidelity") &
                result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: channels
            integer(c_size_t), value :: steps
            real(c_double), value :: dt
            procedure(mfss_callback), optional :: mfss_solver_procedure
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
        function mfss_problem_set_scalar_outputs(problem, count) bind(C, &
                name="mfss_problem_set_scalar_outputs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: count
            integer(c_int) :: answer
        end function
        function mfss_problem_set_low_fidelity(problem, mfss_model_procedure, user) bind(C, &
                name="mfss_problem_set_low_fidelity") result(answer)
            import
            type(c_ptr), value :: problem
            procedure(mfss_callback), optional :: mfss_model_procedure
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
        function c_problem_add_model(problem, name, mfss_predict_procedure, user) bind(C, &
                name="mfss_problem_add_model") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            procedure(mfss_callback), optional :: mfss_predict_procedure
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
        function c_problem_add_trainable_model(problem, name, mfss_forget_procedure, &
                mfss_tell_procedure, mfss_fit_procedure, mfss_predict_procedure, user) bind(C, &
                name="mfss_problem_add_trainable_model") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            procedure(mfss_step_callback), optional :: mfss_forget_procedure
            procedure(mfss_tell_callback), optional :: mfss_tell_procedure
            procedure(mfss_step_callback), optional :: mfss_fit_procedure
            procedure(mfss_callback), optional :: mfss_predict_procedure
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
        function mfss_problem_set_reentrant(problem, enabled) bind(C, &
                name="mfss_problem_set_reentrant") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_int), value :: enabled
            integer(c_int) :: answer
        end function
        function mfss_problem_set_deterministic(problem, enabled) bind(C, &
                name="mfss_problem_set_deterministic") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_int), value :: enabled
            integer(c_int) :: answer
        end function
        function c_problem_add_peak_limit(problem, name, channel, threshold) bind(C, &
                name="mfss_problem_add_peak_limit") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            integer(c_size_t), value :: channel
            real(c_double), value :: threshold
            integer(c_int) :: answer
        end function
        function c_problem_add_above_limit(problem, name, channel, threshold) bind(C, &
                name="mfss_problem_add_above_limit") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            integer(c_size_t), value :: channel
            real(c_double), value :: threshold
            integer(c_int) :: answer
        end function
        function c_problem_add_below_limit(problem, name, channel, threshold) bind(C, &
                name="mfss_problem_add_below_limit") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            integer(c_size_t), value :: channel
            real(c_double), value :: threshold
            integer(c_int) :: answer
        end function
        function c_problem_add_final_limit(problem, name, channel, threshold) bind(C, &
                name="mfss_problem_add_final_limit") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            integer(c_size_t), value :: channel
            real(c_double), value :: threshold
            integer(c_int) :: answer
        end function
        function c_problem_add_combination_limit(problem, name, kind, rows, channels, weights, &
                threshold) bind(C, name="mfss_problem_add_combination_limit") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            integer(c_int), value :: kind
            integer(c_size_t), value :: rows
            integer(c_size_t), value :: channels
            real(c_double), intent(in), optional :: weights(*)
            real(c_double), value :: threshold
            integer(c_int) :: answer
        end function
        function c_problem_add_vector_limit(problem, name, kind, vectors, components, channels, &
                weights, threshold) bind(C, name="mfss_problem_add_vector_limit") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            integer(c_int), value :: kind
            integer(c_size_t), value :: vectors
            integer(c_size_t), value :: components
            integer(c_size_t), value :: channels
            real(c_double), intent(in), optional :: weights(*)
            real(c_double), value :: threshold
            integer(c_int) :: answer
        end function
        function c_problem_add_custom_limit(problem, name, mfss_quantity_procedure, user, &
                threshold) bind(C, name="mfss_problem_add_custom_limit") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            procedure(mfss_callback), optional :: mfss_quantity_procedure
            type(c_ptr), value :: user
            real(c_double), value :: threshold
            integer(c_int) :: answer
        end function
        function c_problem_add_collapse_limit(problem, name) bind(C, &
                name="mfss_problem_add_collapse_limit") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            integer(c_int) :: answer
        end function
        function mfss_problem_set_collapse_exceeds(problem, limit, exceeds) bind(C, &
                name="mfss_problem_set_collapse_exceeds") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: limit
            integer(c_int), value :: exceeds
            integer(c_int) :: answer
        end function
        function mfss_problem_set_kernel_bandwidth(problem, limit, bandwidth) bind(C, &
                name="mfss_problem_set_kernel_bandwidth") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: limit
            real(c_double), value :: bandwidth
            integer(c_int) :: answer
        end function
        function mfss_problem_set_curve_range(problem, limit, low, high) bind(C, &
                name="mfss_problem_set_curve_range") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: limit
            real(c_double), value :: low
            real(c_double), value :: high
            integer(c_int) :: answer
        end function
        function c_problem_set_limit_unit(problem, limit, unit) bind(C, &
                name="mfss_problem_set_limit_unit") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: limit
            character(kind=c_char), intent(in) :: unit(*)
            integer(c_int) :: answer
        end function
        function mfss_problem_set_target_rate(problem, limit, rate) bind(C, &
                name="mfss_problem_set_target_rate") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: limit
            real(c_double), value :: rate
            integer(c_int) :: answer
        end function
        function c_problem_set_title(problem, title) bind(C, name="mfss_problem_set_title") &
                result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: title(*)
            integer(c_int) :: answer
        end function
        function mfss_problem_limit_count(problem) bind(C, name="mfss_problem_limit_count") &
                result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t) :: answer
        end function
        function mfss_sample_create(problem, inputs, length, index, stratum, worker, attempt, &
                sample) bind(C, name="mfss_sample_create") result(answer)
            import
            type(c_ptr), value :: problem
            real(c_double), intent(in), optional :: inputs(*)
            integer(c_size_t), value :: length
            integer(c_size_t), value :: index
            integer(c_size_t), value :: stratum
            integer(c_size_t), value :: worker
            integer(c_size_t), value :: attempt
            type(c_ptr), intent(out) :: sample
            integer(c_int) :: answer
        end function
        function mfss_sample_solve(sample, response, length) bind(C, name="mfss_sample_solve") &
                result(answer)
            import
            type(c_ptr), value :: sample
            real(c_double), intent(inout), optional :: response(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_sample_quantities(sample, response, response_length, quantities, length) &
                bind(C, name="mfss_sample_quantities") result(answer)
            import
            type(c_ptr), value :: sample
            real(c_double), intent(in), optional :: response(*)
            integer(c_size_t), value :: response_length
            real(c_double), intent(inout), optional :: quantities(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_problem_stratification_values(problem, seed, first, values, length) bind(C, &
                name="mfss_problem_stratification_values") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_int64_t), value :: seed
            integer(c_size_t), value :: first
            real(c_double), intent(inout), optional :: values(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function c_sample_inputs(sample) bind(C, name="mfss_sample_inputs") result(answer)
            import
            type(c_ptr), value :: sample
            type(c_ptr) :: answer
        end function
        function mfss_sample_input_count(sample) bind(C, name="mfss_sample_input_count") &
                result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t) :: answer
        end function
        function mfss_sample_count(sample) bind(C, name="mfss_sample_count") result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t) :: answer
        end function
        function c_sample_load(sample) bind(C, name="mfss_sample_load") result(answer)
            import
            type(c_ptr), value :: sample
            type(c_ptr) :: answer
        end function
        function mfss_sample_load_channels(sample) bind(C, name="mfss_sample_load_channels") &
                result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t) :: answer
        end function
        function mfss_sample_load_steps(sample) bind(C, name="mfss_sample_load_steps") &
                result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t) :: answer
        end function
        function mfss_sample_load_dt(sample) bind(C, name="mfss_sample_load_dt") result(answer)
            import
            type(c_ptr), value :: sample
            real(c_double) :: answer
        end function
        function c_sample_response(sample) bind(C, name="mfss_sample_response") result(answer)
            import
            type(c_ptr), value :: sample
            type(c_ptr) :: answer
        end function
        function mfss_sample_response_channels(sample) bind(C, &
                name="mfss_sample_response_channels") result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t) :: answer
        end function
        function mfss_sample_response_steps(sample) bind(C, name="mfss_sample_response_steps") &
                result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t) :: answer
        end function
        function mfss_sample_response_dt(sample) bind(C, name="mfss_sample_response_dt") &
                result(answer)
            import
            type(c_ptr), value :: sample
            real(c_double) :: answer
        end function
        function mfss_sample_output_length(sample) bind(C, name="mfss_sample_output_length") &
                result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t) :: answer
        end function
        function mfss_sample_index(sample) bind(C, name="mfss_sample_index") result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t) :: answer
        end function
        function mfss_sample_stratum(sample) bind(C, name="mfss_sample_stratum") result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t) :: answer
        end function
        function mfss_sample_worker(sample) bind(C, name="mfss_sample_worker") result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t) :: answer
        end function
        function mfss_sample_attempt(sample) bind(C, name="mfss_sample_attempt") result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t) :: answer
        end function
        function mfss_sample_is_coarse(sample) bind(C, name="mfss_sample_is_coarse") &
                result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_int) :: answer
        end function
        function mfss_sample_set_collapsed(sample, steps) bind(C, &
                name="mfss_sample_set_collapsed") result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t), value :: steps
            integer(c_int) :: answer
        end function
        function mfss_sample_fill_history(sample, count, times, values, collapsed, response, &
                length) bind(C, name="mfss_sample_fill_history") result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_size_t), value :: count
            real(c_double), intent(in), optional :: times(*)
            real(c_double), intent(in), optional :: values(*)
            integer(c_int), value :: collapsed
            real(c_double), intent(inout), optional :: response(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function c_sample_set_failure_reason(sample, reason) bind(C, &
                name="mfss_sample_set_failure_reason") result(answer)
            import
            type(c_ptr), value :: sample
            character(kind=c_char), intent(in) :: reason(*)
            integer(c_int) :: answer
        end function
        function mfss_sample_collapse(sample, collapsed, steps) bind(C, &
                name="mfss_sample_collapse") result(answer)
            import
            type(c_ptr), value :: sample
            integer(c_int), intent(out), optional :: collapsed
            integer(c_size_t), intent(out), optional :: steps
            integer(c_int) :: answer
        end function
        subroutine mfss_sample_destroy(sample) bind(C, name="mfss_sample_destroy")
            import
            type(c_ptr), value :: sample
        end subroutine
        function mfss_ground_motion_create(steps, dt, motion) bind(C, &
                name="mfss_ground_motion_create") result(answer)
            import
            integer(c_size_t), value :: steps
            real(c_double), value :: dt
            type(c_ptr), intent(out) :: motion
            integer(c_int) :: answer
        end function
        subroutine mfss_ground_motion_destroy(motion) bind(C, name="mfss_ground_motion_destroy")
            import
            type(c_ptr), value :: motion
        end subroutine
        function mfss_ground_motion_set_parameter(motion, parameter, value) bind(C, &
                name="mfss_ground_motion_set_parameter") result(answer)
            import
            type(c_ptr), value :: motion
            integer(c_int), value :: parameter
            real(c_double), value :: value
            integer(c_int) :: answer
        end function
        function mfss_ground_motion_set_input(motion, parameter, input) bind(C, &
                name="mfss_ground_motion_set_input") result(answer)
            import
            type(c_ptr), value :: motion
            integer(c_int), value :: parameter
            integer(c_size_t), value :: input
            integer(c_int) :: answer
        end function
        function mfss_ground_motion_generate(motion, noise, acceleration, length) bind(C, &
                name="mfss_ground_motion_generate") result(answer)
            import
            type(c_ptr), value :: motion
            real(c_double), intent(in), optional :: noise(*)
            real(c_double), intent(inout), optional :: acceleration(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_problem_set_ground_motion(problem, motion) bind(C, &
                name="mfss_problem_set_ground_motion") result(answer)
            import
            type(c_ptr), value :: problem
            type(c_ptr), value :: motion
            integer(c_int) :: answer
        end function
        function mfss_problem_add_ground_motion(problem, motion) bind(C, &
                name="mfss_problem_add_ground_motion") result(answer)
            import
            type(c_ptr), value :: problem
            type(c_ptr), value :: motion
            integer(c_int) :: answer
        end function
        function mfss_hazard_create(count, intensities, values, kind, years, axes, hazard) bind(C, &
                name="mfss_hazard_create") result(answer)
            import
            integer(c_size_t), value :: count
            real(c_double), intent(in), optional :: intensities(*)
            real(c_double), intent(in), optional :: values(*)
            integer(c_int), value :: kind
            real(c_double), value :: years
            integer(c_int), value :: axes
            type(c_ptr), intent(out) :: hazard
            integer(c_int) :: answer
        end function
        function mfss_hazard_create_gumbel(mean, deviation, hazard) bind(C, &
                name="mfss_hazard_create_gumbel") result(answer)
            import
            real(c_double), value :: mean
            real(c_double), value :: deviation
            type(c_ptr), intent(out) :: hazard
            integer(c_int) :: answer
        end function
        function mfss_hazard_create_extreme_value(location, scale, shape, hazard) bind(C, &
                name="mfss_hazard_create_extreme_value") result(answer)
            import
            real(c_double), value :: location
            real(c_double), value :: scale
            real(c_double), value :: shape
            type(c_ptr), intent(out) :: hazard
            integer(c_int) :: answer
        end function
        function c_hazard_read(path, site, kind, years, axes, hazard) bind(C, &
                name="mfss_hazard_read") result(answer)
            import
            character(kind=c_char), intent(in) :: path(*)
            character(kind=c_char), intent(in) :: site(*)
            integer(c_int), value :: kind
            real(c_double), value :: years
            integer(c_int), value :: axes
            type(c_ptr), intent(out) :: hazard
            integer(c_int) :: answer
        end function
        subroutine mfss_hazard_destroy(hazard) bind(C, name="mfss_hazard_destroy")
            import
            type(c_ptr), value :: hazard
        end subroutine
        function mfss_hazard_rate(hazard, intensity, rate) bind(C, name="mfss_hazard_rate") &
                result(answer)
            import
            type(c_ptr), value :: hazard
            real(c_double), value :: intensity
            real(c_double), intent(out), optional :: rate
            integer(c_int) :: answer
        end function
        function mfss_hazard_intensity(hazard, rate, intensity) bind(C, &
                name="mfss_hazard_intensity") result(answer)
            import
            type(c_ptr), value :: hazard
            real(c_double), value :: rate
            real(c_double), intent(out), optional :: intensity
            integer(c_int) :: answer
        end function
        function mfss_hazard_count(hazard) bind(C, name="mfss_hazard_count") result(answer)
            import
            type(c_ptr), value :: hazard
            integer(c_size_t) :: answer
        end function
        function mfss_hazard_table(hazard, intensities, rates, length) bind(C, &
                name="mfss_hazard_table") result(answer)
            import
            type(c_ptr), value :: hazard
            real(c_double), intent(inout), optional :: intensities(*)
            real(c_double), intent(inout), optional :: rates(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_problem_add_hazard_input(problem, hazard) bind(C, &
                name="mfss_problem_add_hazard_input") result(answer)
            import
            type(c_ptr), value :: problem
            type(c_ptr), value :: hazard
            integer(c_int) :: answer
        end function
        function mfss_problem_aim_at_rate(problem, limit, rate) bind(C, &
                name="mfss_problem_aim_at_rate") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: limit
            real(c_double), value :: rate
            integer(c_int) :: answer
        end function
        function mfss_branches_create(branches) bind(C, name="mfss_branches_create") &
                result(answer)
            import
            type(c_ptr), intent(out) :: branches
            integer(c_int) :: answer
        end function
        function c_branches_add(branches, name, weight, hazard) bind(C, name="mfss_branches_add") &
                result(answer)
            import
            type(c_ptr), value :: branches
            character(kind=c_char), intent(in) :: name(*)
            real(c_double), value :: weight
            type(c_ptr), value :: hazard
            integer(c_int) :: answer
        end function
        function c_branches_read(path, measure, site, axes, branches) bind(C, &
                name="mfss_branches_read") result(answer)
            import
            character(kind=c_char), intent(in) :: path(*)
            character(kind=c_char), intent(in) :: measure(*)
            character(kind=c_char), intent(in) :: site(*)
            integer(c_int), value :: axes
            type(c_ptr), intent(out) :: branches
            integer(c_int) :: answer
        end function
        subroutine mfss_branches_destroy(branches) bind(C, name="mfss_branches_destroy")
            import
            type(c_ptr), value :: branches
        end subroutine
        function mfss_branches_count(branches) bind(C, name="mfss_branches_count") result(answer)
            import
            type(c_ptr), value :: branches
            integer(c_size_t) :: answer
        end function
        function c_branches_get(branches, branch, name, weight, hazard) bind(C, &
                name="mfss_branches_get") result(answer)
            import
            type(c_ptr), value :: branches
            integer(c_size_t), value :: branch
            type(c_ptr), intent(out) :: name
            real(c_double), intent(out), optional :: weight
            type(c_ptr), intent(out) :: hazard
            integer(c_int) :: answer
        end function
        function mfss_problem_set_hazard_branches(problem, branches) bind(C, &
                name="mfss_problem_set_hazard_branches") result(answer)
            import
            type(c_ptr), value :: problem
            type(c_ptr), value :: branches
            integer(c_int) :: answer
        end function
        function mfss_modal_create(modes, load_channels, response_channels, frequencies, damping, &
                participation, shapes, modal) bind(C, name="mfss_modal_create") result(answer)
            import
            integer(c_size_t), value :: modes
            integer(c_size_t), value :: load_channels
            integer(c_size_t), value :: response_channels
            real(c_double), intent(in), optional :: frequencies(*)
            real(c_double), intent(in), optional :: damping(*)
            real(c_double), intent(in), optional :: participation(*)
            real(c_double), intent(in), optional :: shapes(*)
            type(c_ptr), intent(out) :: modal
            integer(c_int) :: answer
        end function
        subroutine mfss_modal_destroy(modal) bind(C, name="mfss_modal_destroy")
            import
            type(c_ptr), value :: modal
        end subroutine
        function mfss_modal_respond(modal, steps, dt, load, substeps, response, length) bind(C, &
                name="mfss_modal_respond") result(answer)
            import
            type(c_ptr), value :: modal
            integer(c_size_t), value :: steps
            real(c_double), value :: dt
            real(c_double), intent(in), optional :: load(*)
            integer(c_size_t), value :: substeps
            real(c_double), intent(inout), optional :: response(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_problem_set_modal_variable(problem, modal, channel, substeps) bind(C, &
                name="mfss_problem_set_modal_variable") result(answer)
            import
            type(c_ptr), value :: problem
            type(c_ptr), value :: modal
            integer(c_size_t), value :: channel
            integer(c_size_t), value :: substeps
            integer(c_int) :: answer
        end function
        function mfss_record_create(channels, steps, dt, values, record) bind(C, &
                name="mfss_record_create") result(answer)
            import
            integer(c_size_t), value :: channels
            integer(c_size_t), value :: steps
            real(c_double), value :: dt
            real(c_double), intent(in), optional :: values(*)
            type(c_ptr), intent(out) :: record
            integer(c_int) :: answer
        end function
        function c_record_read(path, dt, record) bind(C, name="mfss_record_read") result(answer)
            import
            character(kind=c_char), intent(in) :: path(*)
            real(c_double), value :: dt
            type(c_ptr), intent(out) :: record
            integer(c_int) :: answer
        end function
        function c_record_read_as(path, layout, dt, record) bind(C, name="mfss_record_read_as") &
                result(answer)
            import
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int), value :: layout
            real(c_double), value :: dt
            type(c_ptr), intent(out) :: record
            integer(c_int) :: answer
        end function
        function mfss_record_join(first, second, third, record) bind(C, name="mfss_record_join") &
                result(answer)
            import
            type(c_ptr), value :: first
            type(c_ptr), value :: second
            type(c_ptr), value :: third
            type(c_ptr), intent(out) :: record
            integer(c_int) :: answer
        end function
        subroutine mfss_record_destroy(record) bind(C, name="mfss_record_destroy")
            import
            type(c_ptr), value :: record
        end subroutine
        function mfss_record_shape(record, channels, steps, dt) bind(C, name="mfss_record_shape") &
                result(answer)
            import
            type(c_ptr), value :: record
            integer(c_size_t), intent(out), optional :: channels
            integer(c_size_t), intent(out), optional :: steps
            real(c_double), intent(out), optional :: dt
            integer(c_int) :: answer
        end function
        function c_record_channel(record, channel, name, unit) bind(C, name="mfss_record_channel") &
                result(answer)
            import
            type(c_ptr), value :: record
            integer(c_size_t), value :: channel
            type(c_ptr), intent(out) :: name
            type(c_ptr), intent(out) :: unit
            integer(c_int) :: answer
        end function
        function mfss_record_values(record, values, length) bind(C, name="mfss_record_values") &
                result(answer)
            import
            type(c_ptr), value :: record
            real(c_double), intent(inout), optional :: values(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_record_spectral_acceleration(record, channel, period, damping, acceleration) &
                bind(C, name="mfss_record_spectral_acceleration") result(answer)
            import
            type(c_ptr), value :: record
            integer(c_size_t), value :: channel
            real(c_double), value :: period
            real(c_double), value :: damping
            real(c_double), intent(out), optional :: acceleration
            integer(c_int) :: answer
        end function
        function mfss_record_intensity(record, measure, period, damping, acceleration) bind(C, &
                name="mfss_record_intensity") result(answer)
            import
            type(c_ptr), value :: record
            integer(c_int), value :: measure
            real(c_double), value :: period
            real(c_double), value :: damping
            real(c_double), intent(out), optional :: acceleration
            integer(c_int) :: answer
        end function
        function mfss_record_resample(record, steps, dt, factor, values, length) bind(C, &
                name="mfss_record_resample") result(answer)
            import
            type(c_ptr), value :: record
            integer(c_size_t), value :: steps
            real(c_double), value :: dt
            real(c_double), value :: factor
            real(c_double), intent(inout), optional :: values(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_record_share_cut(record, steps, dt, share) bind(C, &
                name="mfss_record_share_cut") result(answer)
            import
            type(c_ptr), value :: record
            integer(c_size_t), value :: steps
            real(c_double), value :: dt
            real(c_double), intent(out), optional :: share
            integer(c_int) :: answer
        end function
        function mfss_problem_set_record_suite(problem, count, channels, steps, dt, histories) &
                bind(C, name="mfss_problem_set_record_suite") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: count
            integer(c_size_t), value :: channels
            integer(c_size_t), value :: steps
            real(c_double), value :: dt
            real(c_double), intent(in), optional :: histories(*)
            integer(c_int) :: answer
        end function
        function mfss_problem_set_records(problem, count, records, factors, rest, dt) bind(C, &
                name="mfss_problem_set_records") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: count
            type(c_ptr), intent(in) :: records(*)
            real(c_double), intent(in), optional :: factors(*)
            real(c_double), value :: rest
            real(c_double), value :: dt
            integer(c_int) :: answer
        end function
        function mfss_spectrum_von_karman(deviation, integral_length, speed, frequencies, &
                densities, length) bind(C, name="mfss_spectrum_von_karman") result(answer)
            import
            real(c_double), value :: deviation
            real(c_double), value :: integral_length
            real(c_double), value :: speed
            real(c_double), intent(in), optional :: frequencies(*)
            real(c_double), intent(inout), optional :: densities(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_spectrum_kaimal(deviation, integral_length, speed, frequencies, densities, &
                length) bind(C, name="mfss_spectrum_kaimal") result(answer)
            import
            real(c_double), value :: deviation
            real(c_double), value :: integral_length
            real(c_double), value :: speed
            real(c_double), intent(in), optional :: frequencies(*)
            real(c_double), intent(inout), optional :: densities(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_spectrum_davenport_coherence(decay, distance, speed, frequencies, &
                coherences, length) bind(C, name="mfss_spectrum_davenport_coherence") &
                result(answer)
            import
            real(c_double), value :: decay
            real(c_double), value :: distance
            real(c_double), value :: speed
            real(c_double), intent(in), optional :: frequencies(*)
            real(c_double), intent(inout), optional :: coherences(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_spectrum_jonswap(significant_height, peak_period, enhancement, frequencies, &
                densities, length) bind(C, name="mfss_spectrum_jonswap") result(answer)
            import
            real(c_double), value :: significant_height
            real(c_double), value :: peak_period
            real(c_double), value :: enhancement
            real(c_double), intent(in), optional :: frequencies(*)
            real(c_double), intent(inout), optional :: densities(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_spectrum_clough_penzien(density, soil_frequency, soil_damping, &
                pass_frequency, pass_damping, frequencies, densities, length) bind(C, &
                name="mfss_spectrum_clough_penzien") result(answer)
            import
            real(c_double), value :: density
            real(c_double), value :: soil_frequency
            real(c_double), value :: soil_damping
            real(c_double), value :: pass_frequency
            real(c_double), value :: pass_damping
            real(c_double), intent(in), optional :: frequencies(*)
            real(c_double), intent(inout), optional :: densities(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_spectral_load_create(channels, steps, dt, load) bind(C, &
                name="mfss_spectral_load_create") result(answer)
            import
            integer(c_size_t), value :: channels
            integer(c_size_t), value :: steps
            real(c_double), value :: dt
            type(c_ptr), intent(out) :: load
            integer(c_int) :: answer
        end function
        subroutine mfss_spectral_load_destroy(load) bind(C, name="mfss_spectral_load_destroy")
            import
            type(c_ptr), value :: load
        end subroutine
        function mfss_spectral_load_period(load) bind(C, name="mfss_spectral_load_period") &
                result(answer)
            import
            type(c_ptr), value :: load
            real(c_double) :: answer
        end function
        function mfss_spectral_load_set_mean(load, mean, length) bind(C, &
                name="mfss_spectral_load_set_mean") result(answer)
            import
            type(c_ptr), value :: load
            real(c_double), intent(in), optional :: mean(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_spectral_load_set_envelope(load, envelope, length) bind(C, &
                name="mfss_spectral_load_set_envelope") result(answer)
            import
            type(c_ptr), value :: load
            real(c_double), intent(in), optional :: envelope(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_spectral_load_set_modes(load, modes) bind(C, &
                name="mfss_spectral_load_set_modes") result(answer)
            import
            type(c_ptr), value :: load
            integer(c_size_t), value :: modes
            integer(c_int) :: answer
        end function
        function mfss_spectral_load_set_energy(load, energy) bind(C, &
                name="mfss_spectral_load_set_energy") result(answer)
            import
            type(c_ptr), value :: load
            real(c_double), value :: energy
            integer(c_int) :: answer
        end function
        function mfss_spectral_load_set_scale(load, length_ratio, speed_ratio, length_powers) &
                bind(C, name="mfss_spectral_load_set_scale") result(answer)
            import
            type(c_ptr), value :: load
            real(c_double), value :: length_ratio
            real(c_double), value :: speed_ratio
            real(c_double), intent(in), optional :: length_powers(*)
            integer(c_int) :: answer
        end function
        function mfss_spectral_load_set_table(load, table) bind(C, &
                name="mfss_spectral_load_set_table") result(answer)
            import
            type(c_ptr), value :: load
            integer(c_int), value :: table
            integer(c_int) :: answer
        end function
        function mfss_spectral_load_set_moments(load, skewness, kurtosis, length) bind(C, &
                name="mfss_spectral_load_set_moments") result(answer)
            import
            type(c_ptr), value :: load
            real(c_double), intent(in), optional :: skewness(*)
            real(c_double), intent(in), optional :: kurtosis(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_spectral_load_match_moments(load, steps, records) bind(C, &
                name="mfss_spectral_load_match_moments") result(answer)
            import
            type(c_ptr), value :: load
            integer(c_size_t), value :: steps
            real(c_double), intent(in), optional :: records(*)
            integer(c_int) :: answer
        end function
        function mfss_spectral_load_fit_spectra(load, count, frequencies, real, imaginary) bind(C, &
                name="mfss_spectral_load_fit_spectra") result(answer)
            import
            type(c_ptr), value :: load
            integer(c_size_t), value :: count
            real(c_double), intent(in), optional :: frequencies(*)
            real(c_double), intent(in), optional :: real(*)
            real(c_double), intent(in), optional :: imaginary(*)
            integer(c_int) :: answer
        end function
        function mfss_spectral_load_fit_records(load, steps, dt, records, segment) bind(C, &
                name="mfss_spectral_load_fit_records") result(answer)
            import
            type(c_ptr), value :: load
            integer(c_size_t), value :: steps
            real(c_double), value :: dt
            real(c_double), intent(in), optional :: records(*)
            integer(c_size_t), value :: segment
            integer(c_int) :: answer
        end function
        function mfss_welch_spectra(channels, steps, dt, records, segment, real, imaginary, &
                length) bind(C, name="mfss_welch_spectra") result(answer)
            import
            integer(c_size_t), value :: channels
            integer(c_size_t), value :: steps
            real(c_double), value :: dt
            real(c_double), intent(in), optional :: records(*)
            integer(c_size_t), value :: segment
            real(c_double), intent(inout), optional :: real(*)
            real(c_double), intent(inout), optional :: imaginary(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_spectral_load_mode_count(load) bind(C, name="mfss_spectral_load_mode_count") &
                result(answer)
            import
            type(c_ptr), value :: load
            integer(c_size_t) :: answer
        end function
        function mfss_spectral_load_phase_count(load) bind(C, &
                name="mfss_spectral_load_phase_count") result(answer)
            import
            type(c_ptr), value :: load
            integer(c_size_t) :: answer
        end function
        function mfss_spectral_load_variance(load, channel, total, covered, kept) bind(C, &
                name="mfss_spectral_load_variance") result(answer)
            import
            type(c_ptr), value :: load
            integer(c_size_t), value :: channel
            real(c_double), intent(out), optional :: total
            real(c_double), intent(out), optional :: covered
            real(c_double), intent(out), optional :: kept
            integer(c_int) :: answer
        end function
        function mfss_spectral_load_generate(load, phases, phase_count, history, length) bind(C, &
                name="mfss_spectral_load_generate") result(answer)
            import
            type(c_ptr), value :: load
            real(c_double), intent(in), optional :: phases(*)
            integer(c_size_t), value :: phase_count
            real(c_double), intent(inout), optional :: history(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_problem_set_spectral_load(problem, load) bind(C, &
                name="mfss_problem_set_spectral_load") result(answer)
            import
            type(c_ptr), value :: problem
            type(c_ptr), value :: load
            integer(c_int) :: answer
        end function
        function mfss_problem_scale_wind(problem, input, reference) bind(C, &
                name="mfss_problem_scale_wind") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: input
            real(c_double), value :: reference
            integer(c_int) :: answer
        end function
        function mfss_stratifier_create(stratifier) bind(C, name="mfss_stratifier_create") &
                result(answer)
            import
            type(c_ptr), intent(out) :: stratifier
            integer(c_int) :: answer
        end function
        subroutine mfss_stratifier_destroy(stratifier) bind(C, name="mfss_stratifier_destroy")
            import
            type(c_ptr), value :: stratifier
        end subroutine
        function mfss_stratifier_set_strata(stratifier, count, rule) bind(C, &
                name="mfss_stratifier_set_strata") result(answer)
            import
            type(c_ptr), value :: stratifier
            integer(c_size_t), value :: count
            integer(c_int), value :: rule
            integer(c_int) :: answer
        end function
        function mfss_stratifier_set_bounds(stratifier, bounds, count) bind(C, &
                name="mfss_stratifier_set_bounds") result(answer)
            import
            type(c_ptr), value :: stratifier
            real(c_double), intent(in), optional :: bounds(*)
            integer(c_size_t), value :: count
            integer(c_int) :: answer
        end function
        function mfss_stratifier_set_rarest_stratum(stratifier, probability) bind(C, &
                name="mfss_stratifier_set_rarest_stratum") result(answer)
            import
            type(c_ptr), value :: stratifier
            real(c_double), value :: probability
            integer(c_int) :: answer
        end function
        function mfss_stratifier_set_threads(stratifier, threads) bind(C, &
                name="mfss_stratifier_set_threads") result(answer)
            import
            type(c_ptr), value :: stratifier
            integer(c_size_t), value :: threads
            integer(c_int) :: answer
        end function
        function mfss_stratifier_fit_values(stratifier, values, count) bind(C, &
                name="mfss_stratifier_fit_values") result(answer)
            import
            type(c_ptr), value :: stratifier
            real(c_double), intent(in), optional :: values(*)
            integer(c_size_t), value :: count
            integer(c_int) :: answer
        end function
        function mfss_stratifier_fit_problem(stratifier, problem, seed, count) bind(C, &
                name="mfss_stratifier_fit_problem") result(answer)
            import
            type(c_ptr), value :: stratifier
            type(c_ptr), value :: problem
            integer(c_int64_t), value :: seed
            integer(c_size_t), value :: count
            integer(c_int) :: answer
        end function
        function mfss_stratifier_stratum_count(stratifier) bind(C, &
                name="mfss_stratifier_stratum_count") result(answer)
            import
            type(c_ptr), value :: stratifier
            integer(c_size_t) :: answer
        end function
        function mfss_stratifier_stratum(stratifier, stratum, low, high, probability, samples) &
                bind(C, name="mfss_stratifier_stratum") result(answer)
            import
            type(c_ptr), value :: stratifier
            integer(c_size_t), value :: stratum
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            real(c_double), intent(out), optional :: probability
            integer(c_size_t), intent(out), optional :: samples
            integer(c_int) :: answer
        end function
        function mfss_stratifier_draw(stratifier, stratum, seed, first, indices, length) bind(C, &
                name="mfss_stratifier_draw") result(answer)
            import
            type(c_ptr), value :: stratifier
            integer(c_size_t), value :: stratum
            integer(c_int64_t), value :: seed
            integer(c_size_t), value :: first
            integer(c_size_t), intent(inout), optional :: indices(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_stratifier_value(stratifier, index, value) bind(C, &
                name="mfss_stratifier_value") result(answer)
            import
            type(c_ptr), value :: stratifier
            integer(c_size_t), value :: index
            real(c_double), intent(out), optional :: value
            integer(c_int) :: answer
        end function
        function mfss_stratifier_inputs(stratifier, problem, index, inputs, length) bind(C, &
                name="mfss_stratifier_inputs") result(answer)
            import
            type(c_ptr), value :: stratifier
            type(c_ptr), value :: problem
            integer(c_size_t), value :: index
            real(c_double), intent(inout), optional :: inputs(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function c_stratifier_save(stratifier, path) bind(C, name="mfss_stratifier_save") &
                result(answer)
            import
            type(c_ptr), value :: stratifier
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int) :: answer
        end function
        function c_stratifier_load(path, stratifier) bind(C, name="mfss_stratifier_load") &
                result(answer)
            import
            character(kind=c_char), intent(in) :: path(*)
            type(c_ptr), intent(out) :: stratifier
            integer(c_int) :: answer
        end function
        function mfss_pod_create(channels, pod) bind(C, name="mfss_pod_create") result(answer)
            import
            integer(c_size_t), value :: channels
            type(c_ptr), intent(out) :: pod
            integer(c_int) :: answer
        end function
        subroutine mfss_pod_destroy(pod) bind(C, name="mfss_pod_destroy")
            import
            type(c_ptr), value :: pod
        end subroutine
        function mfss_pod_set_energy(pod, energy) bind(C, name="mfss_pod_set_energy") &
                result(answer)
            import
            type(c_ptr), value :: pod
            real(c_double), value :: energy
            integer(c_int) :: answer
        end function
        function mfss_pod_set_rank(pod, rank) bind(C, name="mfss_pod_set_rank") result(answer)
            import
            type(c_ptr), value :: pod
            integer(c_size_t), value :: rank
            integer(c_int) :: answer
        end function
        function mfss_pod_fit(pod, count, snapshots) bind(C, name="mfss_pod_fit") result(answer)
            import
            type(c_ptr), value :: pod
            integer(c_size_t), value :: count
            real(c_double), intent(in), optional :: snapshots(*)
            integer(c_int) :: answer
        end function
        function mfss_pod_shape(pod, channels, rank) bind(C, name="mfss_pod_shape") result(answer)
            import
            type(c_ptr), value :: pod
            integer(c_size_t), intent(out), optional :: channels
            integer(c_size_t), intent(out), optional :: rank
            integer(c_int) :: answer
        end function
        function mfss_pod_kept_energy(pod, energy) bind(C, name="mfss_pod_kept_energy") &
                result(answer)
            import
            type(c_ptr), value :: pod
            real(c_double), intent(out), optional :: energy
            integer(c_int) :: answer
        end function
        function mfss_pod_singular_values(pod, values, length) bind(C, &
                name="mfss_pod_singular_values") result(answer)
            import
            type(c_ptr), value :: pod
            real(c_double), intent(inout), optional :: values(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_pod_basis(pod, basis, length) bind(C, name="mfss_pod_basis") result(answer)
            import
            type(c_ptr), value :: pod
            real(c_double), intent(inout), optional :: basis(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_pod_project(pod, count, snapshots, coordinates, length) bind(C, &
                name="mfss_pod_project") result(answer)
            import
            type(c_ptr), value :: pod
            integer(c_size_t), value :: count
            real(c_double), intent(in), optional :: snapshots(*)
            real(c_double), intent(inout), optional :: coordinates(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_pod_lift(pod, count, coordinates, snapshots, length) bind(C, &
                name="mfss_pod_lift") result(answer)
            import
            type(c_ptr), value :: pod
            integer(c_size_t), value :: count
            real(c_double), intent(in), optional :: coordinates(*)
            real(c_double), intent(inout), optional :: snapshots(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function c_pod_save(pod, path) bind(C, name="mfss_pod_save") result(answer)
            import
            type(c_ptr), value :: pod
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int) :: answer
        end function
        function c_pod_load(path, pod) bind(C, name="mfss_pod_load") result(answer)
            import
            character(kind=c_char), intent(in) :: path(*)
            type(c_ptr), intent(out) :: pod
            integer(c_int) :: answer
        end function
        function mfss_wavelet_create(order, wavelet) bind(C, name="mfss_wavelet_create") &
                result(answer)
            import
            integer(c_size_t), value :: order
            type(c_ptr), intent(out) :: wavelet
            integer(c_int) :: answer
        end function
        subroutine mfss_wavelet_destroy(wavelet) bind(C, name="mfss_wavelet_destroy")
            import
            type(c_ptr), value :: wavelet
        end subroutine
        function mfss_wavelet_filter(wavelet, filter, length) bind(C, name="mfss_wavelet_filter") &
                result(answer)
            import
            type(c_ptr), value :: wavelet
            real(c_double), intent(inout), optional :: filter(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_wavelet_rows(wavelet, steps, level, approximation_rows, total_rows) bind(C, &
                name="mfss_wavelet_rows") result(answer)
            import
            type(c_ptr), value :: wavelet
            integer(c_size_t), value :: steps
            integer(c_size_t), value :: level
            integer(c_size_t), intent(out), optional :: approximation_rows
            integer(c_size_t), intent(out), optional :: total_rows
            integer(c_int) :: answer
        end function
        function mfss_wavelet_decompose(wavelet, channels, steps, level, history, coefficients, &
                length) bind(C, name="mfss_wavelet_decompose") result(answer)
            import
            type(c_ptr), value :: wavelet
            integer(c_size_t), value :: channels
            integer(c_size_t), value :: steps
            integer(c_size_t), value :: level
            real(c_double), intent(in), optional :: history(*)
            real(c_double), intent(inout), optional :: coefficients(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_wavelet_reconstruct(wavelet, channels, steps, level, coefficients, history, &
                length) bind(C, name="mfss_wavelet_reconstruct") result(answer)
            import
            type(c_ptr), value :: wavelet
            integer(c_size_t), value :: channels
            integer(c_size_t), value :: steps
            integer(c_size_t), value :: level
            real(c_double), intent(in), optional :: coefficients(*)
            real(c_double), intent(inout), optional :: history(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_wavelet_approximate(wavelet, channels, steps, level, history, approximation, &
                length) bind(C, name="mfss_wavelet_approximate") result(answer)
            import
            type(c_ptr), value :: wavelet
            integer(c_size_t), value :: channels
            integer(c_size_t), value :: steps
            integer(c_size_t), value :: level
            real(c_double), intent(in), optional :: history(*)
            real(c_double), intent(inout), optional :: approximation(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_wavelet_expand(wavelet, channels, steps, level, approximation, history, &
                length) bind(C, name="mfss_wavelet_expand") result(answer)
            import
            type(c_ptr), value :: wavelet
            integer(c_size_t), value :: channels
            integer(c_size_t), value :: steps
            integer(c_size_t), value :: level
            real(c_double), intent(in), optional :: approximation(*)
            real(c_double), intent(inout), optional :: history(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_wavelet_choose_level(wavelet, channels, steps, history, energy, level) &
                bind(C, name="mfss_wavelet_choose_level") result(answer)
            import
            type(c_ptr), value :: wavelet
            integer(c_size_t), value :: channels
            integer(c_size_t), value :: steps
            real(c_double), intent(in), optional :: history(*)
            real(c_double), value :: energy
            integer(c_size_t), intent(out), optional :: level
            integer(c_int) :: answer
        end function
        function mfss_gru_create(inputs, units, layers, outputs, gru) bind(C, &
                name="mfss_gru_create") result(answer)
            import
            integer(c_size_t), value :: inputs
            integer(c_size_t), value :: units
            integer(c_size_t), value :: layers
            integer(c_size_t), value :: outputs
            type(c_ptr), intent(out) :: gru
            integer(c_int) :: answer
        end function
        subroutine mfss_gru_destroy(gru) bind(C, name="mfss_gru_destroy")
            import
            type(c_ptr), value :: gru
        end subroutine
        function mfss_gru_shape(gru, inputs, units, layers, outputs) bind(C, &
                name="mfss_gru_shape") result(answer)
            import
            type(c_ptr), value :: gru
            integer(c_size_t), intent(out), optional :: inputs
            integer(c_size_t), intent(out), optional :: units
            integer(c_size_t), intent(out), optional :: layers
            integer(c_size_t), intent(out), optional :: outputs
            integer(c_int) :: answer
        end function
        function mfss_gru_initialize(gru, start) bind(C, name="mfss_gru_initialize") &
                result(answer)
            import
            type(c_ptr), value :: gru
            integer(c_int), value :: start
            integer(c_int) :: answer
        end function
        function mfss_gru_weight_count(gru) bind(C, name="mfss_gru_weight_count") result(answer)
            import
            type(c_ptr), value :: gru
            integer(c_size_t) :: answer
        end function
        function mfss_gru_weights(gru, weights, length) bind(C, name="mfss_gru_weights") &
                result(answer)
            import
            type(c_ptr), value :: gru
            real(c_double), intent(inout), optional :: weights(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_gru_set_weights(gru, weights, length) bind(C, name="mfss_gru_set_weights") &
                result(answer)
            import
            type(c_ptr), value :: gru
            real(c_double), intent(in), optional :: weights(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_gru_set_seed(gru, seed) bind(C, name="mfss_gru_set_seed") result(answer)
            import
            type(c_ptr), value :: gru
            integer(c_int64_t), value :: seed
            integer(c_int) :: answer
        end function
        function mfss_gru_set_threads(gru, threads) bind(C, name="mfss_gru_set_threads") &
                result(answer)
            import
            type(c_ptr), value :: gru
            integer(c_size_t), value :: threads
            integer(c_int) :: answer
        end function
        function mfss_gru_set_epochs(gru, epochs) bind(C, name="mfss_gru_set_epochs") &
                result(answer)
            import
            type(c_ptr), value :: gru
            integer(c_size_t), value :: epochs
            integer(c_int) :: answer
        end function
        function mfss_gru_set_batch_size(gru, sequences) bind(C, name="mfss_gru_set_batch_size") &
                result(answer)
            import
            type(c_ptr), value :: gru
            integer(c_size_t), value :: sequences
            integer(c_int) :: answer
        end function
        function mfss_gru_set_learning_rate(gru, first, last) bind(C, &
                name="mfss_gru_set_learning_rate") result(answer)
            import
            type(c_ptr), value :: gru
            real(c_double), value :: first
            real(c_double), value :: last
            integer(c_int) :: answer
        end function
        function mfss_gru_set_clipping(gru, norm) bind(C, name="mfss_gru_set_clipping") &
                result(answer)
            import
            type(c_ptr), value :: gru
            real(c_double), value :: norm
            integer(c_int) :: answer
        end function
        function mfss_gru_set_dropout(gru, probability) bind(C, name="mfss_gru_set_dropout") &
                result(answer)
            import
            type(c_ptr), value :: gru
            real(c_double), value :: probability
            integer(c_int) :: answer
        end function
        function mfss_gru_set_weight_decay(gru, decay) bind(C, name="mfss_gru_set_weight_decay") &
                result(answer)
            import
            type(c_ptr), value :: gru
            real(c_double), value :: decay
            integer(c_int) :: answer
        end function
        function mfss_gru_set_validation(gru, share, patience) bind(C, &
                name="mfss_gru_set_validation") result(answer)
            import
            type(c_ptr), value :: gru
            real(c_double), value :: share
            integer(c_size_t), value :: patience
            integer(c_int) :: answer
        end function
        function mfss_gru_set_progress(gru, mfss_progress_procedure, user) bind(C, &
                name="mfss_gru_set_progress") result(answer)
            import
            type(c_ptr), value :: gru
            procedure(mfss_gru_progress_callback), optional :: mfss_progress_procedure
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
        function mfss_gru_train(gru, sequences, steps, inputs, targets) bind(C, &
                name="mfss_gru_train") result(answer)
            import
            type(c_ptr), value :: gru
            integer(c_size_t), value :: sequences
            integer(c_size_t), value :: steps
            real(c_double), intent(in), optional :: inputs(*)
            real(c_double), intent(in), optional :: targets(*)
            integer(c_int) :: answer
        end function
        function mfss_gru_epoch_count(gru) bind(C, name="mfss_gru_epoch_count") result(answer)
            import
            type(c_ptr), value :: gru
            integer(c_size_t) :: answer
        end function
        function mfss_gru_epoch_loss(gru, epoch, training, validation) bind(C, &
                name="mfss_gru_epoch_loss") result(answer)
            import
            type(c_ptr), value :: gru
            integer(c_size_t), value :: epoch
            real(c_double), intent(out), optional :: training
            real(c_double), intent(out), optional :: validation
            integer(c_int) :: answer
        end function
        function mfss_gru_gradient(gru, sequences, steps, inputs, targets, loss, gradient, length) &
                bind(C, name="mfss_gru_gradient") result(answer)
            import
            type(c_ptr), value :: gru
            integer(c_size_t), value :: sequences
            integer(c_size_t), value :: steps
            real(c_double), intent(in), optional :: inputs(*)
            real(c_double), intent(in), optional :: targets(*)
            real(c_double), intent(out), optional :: loss
            real(c_double), intent(inout), optional :: gradient(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_gru_predict(gru, sequences, steps, inputs, outputs, length) bind(C, &
                name="mfss_gru_predict") result(answer)
            import
            type(c_ptr), value :: gru
            integer(c_size_t), value :: sequences
            integer(c_size_t), value :: steps
            real(c_double), intent(in), optional :: inputs(*)
            real(c_double), intent(inout), optional :: outputs(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function c_gru_save(gru, path) bind(C, name="mfss_gru_save") result(answer)
            import
            type(c_ptr), value :: gru
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int) :: answer
        end function
        function c_gru_load(path, gru) bind(C, name="mfss_gru_load") result(answer)
            import
            character(kind=c_char), intent(in) :: path(*)
            type(c_ptr), intent(out) :: gru
            integer(c_int) :: answer
        end function
        function mfss_surrogate_create(load_channels, load_steps, load_dt, response_channels, &
                response_steps, response_dt, surrogate) bind(C, name="mfss_surrogate_create") &
                result(answer)
            import
            integer(c_size_t), value :: load_channels
            integer(c_size_t), value :: load_steps
            real(c_double), value :: load_dt
            integer(c_size_t), value :: response_channels
            integer(c_size_t), value :: response_steps
            real(c_double), value :: response_dt
            type(c_ptr), intent(out) :: surrogate
            integer(c_int) :: answer
        end function
        subroutine mfss_surrogate_destroy(surrogate) bind(C, name="mfss_surrogate_destroy")
            import
            type(c_ptr), value :: surrogate
        end subroutine
        function mfss_surrogate_shape(surrogate, load_channels, load_steps, load_dt, &
                response_channels, response_steps, response_dt) bind(C, &
                name="mfss_surrogate_shape") result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_size_t), intent(out), optional :: load_channels
            integer(c_size_t), intent(out), optional :: load_steps
            real(c_double), intent(out), optional :: load_dt
            integer(c_size_t), intent(out), optional :: response_channels
            integer(c_size_t), intent(out), optional :: response_steps
            real(c_double), intent(out), optional :: response_dt
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_form(surrogate, form) bind(C, name="mfss_surrogate_set_form") &
                result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_int), value :: form
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_preset(surrogate, preset) bind(C, &
                name="mfss_surrogate_set_preset") result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_int), value :: preset
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_modes(surrogate, energy, most_modes) bind(C, &
                name="mfss_surrogate_set_modes") result(answer)
            import
            type(c_ptr), value :: surrogate
            real(c_double), value :: energy
            integer(c_size_t), value :: most_modes
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_wavelet_level(surrogate, level) bind(C, &
                name="mfss_surrogate_set_wavelet_level") result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_size_t), value :: level
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_linear_path(surrogate, enabled) bind(C, &
                name="mfss_surrogate_set_linear_path") result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_int), value :: enabled
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_network(surrogate, units, layers) bind(C, &
                name="mfss_surrogate_set_network") result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_size_t), value :: units
            integer(c_size_t), value :: layers
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_load_map(surrogate, channels, length) bind(C, &
                name="mfss_surrogate_set_load_map") result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_size_t), intent(in), optional :: channels(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_extra_inputs(surrogate, parameters, baseline) bind(C, &
                name="mfss_surrogate_set_extra_inputs") result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_size_t), value :: parameters
            integer(c_int), value :: baseline
            integer(c_int) :: answer
        end function
        function mfss_surrogate_extra_inputs(surrogate, parameters, baseline) bind(C, &
                name="mfss_surrogate_extra_inputs") result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_size_t), intent(out), optional :: parameters
            integer(c_int), intent(out), optional :: baseline
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_epochs(surrogate, epochs) bind(C, &
                name="mfss_surrogate_set_epochs") result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_size_t), value :: epochs
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_effort(surrogate, effort) bind(C, &
                name="mfss_surrogate_set_effort") result(answer)
            import
            type(c_ptr), value :: surrogate
            real(c_double), value :: effort
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_network_training(surrogate, learning_rate, dropout, &
                validation_share) bind(C, name="mfss_surrogate_set_network_training") &
                result(answer)
            import
            type(c_ptr), value :: surrogate
            real(c_double), value :: learning_rate
            real(c_double), value :: dropout
            real(c_double), value :: validation_share
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_seed(surrogate, seed) bind(C, name="mfss_surrogate_set_seed") &
                result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_int64_t), value :: seed
            integer(c_int) :: answer
        end function
        function mfss_surrogate_set_threads(surrogate, threads) bind(C, &
                name="mfss_surrogate_set_threads") result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_size_t), value :: threads
            integer(c_int) :: answer
        end function
        function mfss_surrogate_add_run(surrogate, load, parameters, baseline, response) bind(C, &
                name="mfss_surrogate_add_run") result(answer)
            import
            type(c_ptr), value :: surrogate
            real(c_double), intent(in), optional :: load(*)
            real(c_double), intent(in), optional :: parameters(*)
            real(c_double), intent(in), optional :: baseline(*)
            real(c_double), intent(in), optional :: response(*)
            integer(c_int) :: answer
        end function
        function mfss_surrogate_train(surrogate) bind(C, name="mfss_surrogate_train") &
                result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_int) :: answer
        end function
        function mfss_surrogate_trained_form(surrogate, form) bind(C, &
                name="mfss_surrogate_trained_form") result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_int), intent(out), optional :: form
            integer(c_int) :: answer
        end function
        function mfss_surrogate_reduction(surrogate, modes, level) bind(C, &
                name="mfss_surrogate_reduction") result(answer)
            import
            type(c_ptr), value :: surrogate
            integer(c_size_t), intent(out), optional :: modes
            integer(c_size_t), intent(out), optional :: level
            integer(c_int) :: answer
        end function
        function mfss_surrogate_predict(surrogate, load, parameters, baseline, response, length) &
                bind(C, name="mfss_surrogate_predict") result(answer)
            import
            type(c_ptr), value :: surrogate
            real(c_double), intent(in), optional :: load(*)
            real(c_double), intent(in), optional :: parameters(*)
            real(c_double), intent(in), optional :: baseline(*)
            real(c_double), intent(inout), optional :: response(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function c_surrogate_save(surrogate, path) bind(C, name="mfss_surrogate_save") &
                result(answer)
            import
            type(c_ptr), value :: surrogate
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int) :: answer
        end function
        function c_surrogate_load(path, surrogate) bind(C, name="mfss_surrogate_load") &
                result(answer)
            import
            character(kind=c_char), intent(in) :: path(*)
            type(c_ptr), intent(out) :: surrogate
            integer(c_int) :: answer
        end function
        function c_problem_add_design_input(problem, low, high, name, unit) bind(C, &
                name="mfss_problem_add_design_input") result(answer)
            import
            type(c_ptr), value :: problem
            real(c_double), value :: low
            real(c_double), value :: high
            character(kind=c_char), intent(in) :: name(*)
            character(kind=c_char), intent(in) :: unit(*)
            integer(c_int) :: answer
        end function
        function c_problem_add_alternatives(problem, count, name) bind(C, &
                name="mfss_problem_add_alternatives") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: count
            character(kind=c_char), intent(in) :: name(*)
            integer(c_int) :: answer
        end function
        function mfss_problem_aim_designs(problem, limit, rarest, likeliest) bind(C, &
                name="mfss_problem_aim_designs") result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t), value :: limit
            real(c_double), value :: rarest
            real(c_double), value :: likeliest
            integer(c_int) :: answer
        end function
        function mfss_result_design_input_count(result) bind(C, &
                name="mfss_result_design_input_count") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t) :: answer
        end function
        function c_result_design_input(result, input, name, unit, low, high, alternatives) bind(C, &
                name="mfss_result_design_input") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: input
            type(c_ptr), intent(out) :: name
            type(c_ptr), intent(out) :: unit
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_size_t), intent(out), optional :: alternatives
            integer(c_int) :: answer
        end function
        function mfss_result_at_design(result, limit, design, length, annual, confidence, &
                probability, low, high) bind(C, name="mfss_result_at_design") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), intent(in), optional :: design(*)
            integer(c_size_t), value :: length
            integer(c_int), value :: annual
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: probability
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_design_for(result, limit, probability, annual, confidence, design, &
                low, high) bind(C, name="mfss_result_design_for") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: probability
            integer(c_int), value :: annual
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: design
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_design_ratio(result, limit, design, other, length, confidence, ratio, &
                low, high) bind(C, name="mfss_result_design_ratio") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), intent(in), optional :: design(*)
            real(c_double), intent(in), optional :: other(*)
            integer(c_size_t), value :: length
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: ratio
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_estimator_create(problem, estimator) bind(C, name="mfss_estimator_create") &
                result(answer)
            import
            type(c_ptr), value :: problem
            type(c_ptr), intent(out) :: estimator
            integer(c_int) :: answer
        end function
        subroutine mfss_estimator_destroy(estimator) bind(C, name="mfss_estimator_destroy")
            import
            type(c_ptr), value :: estimator
        end subroutine
        function mfss_estimator_set_seed(estimator, seed) bind(C, name="mfss_estimator_set_seed") &
                result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_int64_t), value :: seed
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_method(estimator, method) bind(C, &
                name="mfss_estimator_set_method") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_int), value :: method
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_low_fidelity(estimator, kind) bind(C, &
                name="mfss_estimator_set_low_fidelity") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_int), value :: kind
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_surrogate(estimator, settings) bind(C, &
                name="mfss_estimator_set_surrogate") result(answer)
            import
            type(c_ptr), value :: estimator
            type(c_ptr), value :: settings
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_effort(estimator, effort) bind(C, &
                name="mfss_estimator_set_effort") result(answer)
            import
            type(c_ptr), value :: estimator
            real(c_double), value :: effort
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_phase_one_samples(estimator, count) bind(C, &
                name="mfss_estimator_set_phase_one_samples") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: count
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_strata(estimator, count, rule) bind(C, &
                name="mfss_estimator_set_strata") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: count
            integer(c_int), value :: rule
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_bounds(estimator, bounds, count) bind(C, &
                name="mfss_estimator_set_bounds") result(answer)
            import
            type(c_ptr), value :: estimator
            real(c_double), intent(in), optional :: bounds(*)
            integer(c_size_t), value :: count
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_rarest_stratum(estimator, probability) bind(C, &
                name="mfss_estimator_set_rarest_stratum") result(answer)
            import
            type(c_ptr), value :: estimator
            real(c_double), value :: probability
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_wave_size(estimator, runs) bind(C, &
                name="mfss_estimator_set_wave_size") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: runs
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_pool_size(estimator, samples) bind(C, &
                name="mfss_estimator_set_pool_size") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: samples
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_training_runs(estimator, initial, added) bind(C, &
                name="mfss_estimator_set_training_runs") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: initial
            integer(c_size_t), value :: added
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_training_target(estimator, folds, correlation, cov) bind(C, &
                name="mfss_estimator_set_training_target") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: folds
            real(c_double), value :: correlation
            real(c_double), value :: cov
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_training_share(estimator, share) bind(C, &
                name="mfss_estimator_set_training_share") result(answer)
            import
            type(c_ptr), value :: estimator
            real(c_double), value :: share
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_stratified_training(estimator, enabled) bind(C, &
                name="mfss_estimator_set_stratified_training") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_int), value :: enabled
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_cost_ratio(estimator, ratio) bind(C, &
                name="mfss_estimator_set_cost_ratio") result(answer)
            import
            type(c_ptr), value :: estimator
            real(c_double), value :: ratio
            integer(c_int) :: answer
        end function
        function c_estimator_set_study_file(estimator, path) bind(C, &
                name="mfss_estimator_set_study_file") result(answer)
            import
            type(c_ptr), value :: estimator
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int) :: answer
        end function
        function c_estimator_set_model_tag(estimator, tag) bind(C, &
                name="mfss_estimator_set_model_tag") result(answer)
            import
            type(c_ptr), value :: estimator
            character(kind=c_char), intent(in) :: tag(*)
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_kept_channels(estimator, channels, count) bind(C, &
                name="mfss_estimator_set_kept_channels") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), intent(in), optional :: channels(*)
            integer(c_size_t), value :: count
            integer(c_int) :: answer
        end function
        function mfss_estimator_add_earlier_run(estimator, inputs, input_count, load, response, &
                length, collapsed) bind(C, name="mfss_estimator_add_earlier_run") result(answer)
            import
            type(c_ptr), value :: estimator
            real(c_double), intent(in), optional :: inputs(*)
            integer(c_size_t), value :: input_count
            real(c_double), intent(in), optional :: load(*)
            real(c_double), intent(in), optional :: response(*)
            integer(c_size_t), value :: length
            integer(c_int), value :: collapsed
            integer(c_int) :: answer
        end function
        function c_estimator_add_earlier_study(estimator, path) bind(C, &
                name="mfss_estimator_add_earlier_study") result(answer)
            import
            type(c_ptr), value :: estimator
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_budget(estimator, runs) bind(C, &
                name="mfss_estimator_set_budget") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: runs
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_cost_budget(estimator, cost) bind(C, &
                name="mfss_estimator_set_cost_budget") result(answer)
            import
            type(c_ptr), value :: estimator
            real(c_double), value :: cost
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_target_cov(estimator, cov) bind(C, &
                name="mfss_estimator_set_target_cov") result(answer)
            import
            type(c_ptr), value :: estimator
            real(c_double), value :: cov
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_convergence_index(estimator, index) bind(C, &
                name="mfss_estimator_set_convergence_index") result(answer)
            import
            type(c_ptr), value :: estimator
            real(c_double), value :: index
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_workers(estimator, workers) bind(C, &
                name="mfss_estimator_set_workers") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: workers
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_overlap(estimator, enabled) bind(C, &
                name="mfss_estimator_set_overlap") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_int), value :: enabled
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_threads(estimator, threads) bind(C, &
                name="mfss_estimator_set_threads") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: threads
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_failure_policy(estimator, policy, retries) bind(C, &
                name="mfss_estimator_set_failure_policy") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_int), value :: policy
            integer(c_size_t), value :: retries
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_progress(estimator, mfss_progress_procedure, user) bind(C, &
                name="mfss_estimator_set_progress") result(answer)
            import
            type(c_ptr), value :: estimator
            procedure(mfss_progress_callback), optional :: mfss_progress_procedure
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
        function mfss_estimator_run(estimator, result) bind(C, name="mfss_estimator_run") &
                result(answer)
            import
            type(c_ptr), value :: estimator
            type(c_ptr), intent(out) :: result
            integer(c_int) :: answer
        end function
        function mfss_estimator_result(estimator, result) bind(C, name="mfss_estimator_result") &
                result(answer)
            import
            type(c_ptr), value :: estimator
            type(c_ptr), intent(out) :: result
            integer(c_int) :: answer
        end function
        function mfss_estimator_surrogate(estimator, surrogate) bind(C, &
                name="mfss_estimator_surrogate") result(answer)
            import
            type(c_ptr), value :: estimator
            type(c_ptr), intent(out) :: surrogate
            integer(c_int) :: answer
        end function
        function mfss_estimator_problem(estimator) bind(C, name="mfss_estimator_problem") &
                result(answer)
            import
            type(c_ptr), value :: estimator
            type(c_ptr) :: answer
        end function
        function mfss_estimator_ask(estimator, pending) bind(C, name="mfss_estimator_ask") &
                result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), intent(out), optional :: pending
            integer(c_int) :: answer
        end function
        function mfss_estimator_pending(estimator, indices, length) bind(C, &
                name="mfss_estimator_pending") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), intent(inout), optional :: indices(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_estimator_take(estimator, indices, length, count) bind(C, &
                name="mfss_estimator_take") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), intent(inout), optional :: indices(*)
            integer(c_size_t), value :: length
            integer(c_size_t), intent(out), optional :: count
            integer(c_int) :: answer
        end function
        function mfss_estimator_finished(estimator, finished) bind(C, &
                name="mfss_estimator_finished") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_int), intent(out), optional :: finished
            integer(c_int) :: answer
        end function
        function mfss_estimator_set_dispatcher(estimator, mfss_dispatcher_procedure, user) bind(C, &
                name="mfss_estimator_set_dispatcher") result(answer)
            import
            type(c_ptr), value :: estimator
            procedure(mfss_dispatch_callback), optional :: mfss_dispatcher_procedure
            type(c_ptr), value :: user
            integer(c_int) :: answer
        end function
        function mfss_estimator_sample(estimator, index, sample) bind(C, &
                name="mfss_estimator_sample") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: index
            type(c_ptr), intent(out) :: sample
            integer(c_int) :: answer
        end function
        function mfss_estimator_tell(estimator, index, response, length) bind(C, &
                name="mfss_estimator_tell") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: index
            real(c_double), intent(in), optional :: response(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_estimator_tell_collapse(estimator, index, response, length) bind(C, &
                name="mfss_estimator_tell_collapse") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: index
            real(c_double), intent(in), optional :: response(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_estimator_tell_failure(estimator, index) bind(C, &
                name="mfss_estimator_tell_failure") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: index
            integer(c_int) :: answer
        end function
        function c_estimator_tell_failure_reason(estimator, index, reason) bind(C, &
                name="mfss_estimator_tell_failure_reason") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: index
            character(kind=c_char), intent(in) :: reason(*)
            integer(c_int) :: answer
        end function
        function mfss_estimator_tell_seconds(estimator, index, seconds) bind(C, &
                name="mfss_estimator_tell_seconds") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: index
            real(c_double), value :: seconds
            integer(c_int) :: answer
        end function
        function mfss_estimator_ask_phase_one(estimator, seed, first, count) bind(C, &
                name="mfss_estimator_ask_phase_one") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_int64_t), intent(out), optional :: seed
            integer(c_size_t), intent(out), optional :: first
            integer(c_size_t), intent(out), optional :: count
            integer(c_int) :: answer
        end function
        function mfss_estimator_tell_phase_one(estimator, first, values, count) bind(C, &
                name="mfss_estimator_tell_phase_one") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: first
            real(c_double), intent(in), optional :: values(*)
            integer(c_size_t), value :: count
            integer(c_int) :: answer
        end function
        function mfss_estimator_share_phase_one(estimator, first, values, count) bind(C, &
                name="mfss_estimator_share_phase_one") result(answer)
            import
            type(c_ptr), value :: estimator
            integer(c_size_t), value :: first
            real(c_double), intent(in), optional :: values(*)
            integer(c_size_t), value :: count
            integer(c_int) :: answer
        end function
        function c_problem_add_mean(problem, name, unit, mfss_quantity_procedure, user, &
                at_collapse) bind(C, name="mfss_problem_add_mean") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            character(kind=c_char), intent(in) :: unit(*)
            procedure(mfss_callback), optional :: mfss_quantity_procedure
            type(c_ptr), value :: user
            real(c_double), value :: at_collapse
            integer(c_int) :: answer
        end function
        function c_problem_add_loss(problem, name, unit, components, channels, weights, states, &
                medians, dispersions, losses, draws_damage, at_collapse) bind(C, &
                name="mfss_problem_add_loss") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            character(kind=c_char), intent(in) :: unit(*)
            integer(c_size_t), value :: components
            integer(c_size_t), value :: channels
            real(c_double), intent(in), optional :: weights(*)
            integer(c_size_t), value :: states
            real(c_double), intent(in), optional :: medians(*)
            real(c_double), intent(in), optional :: dispersions(*)
            real(c_double), intent(in), optional :: losses(*)
            integer(c_int), value :: draws_damage
            real(c_double), value :: at_collapse
            integer(c_int) :: answer
        end function
        function c_problem_add_fatigue(problem, name, channels, weights, exponent, constant, &
                at_collapse) bind(C, name="mfss_problem_add_fatigue") result(answer)
            import
            type(c_ptr), value :: problem
            character(kind=c_char), intent(in) :: name(*)
            integer(c_size_t), value :: channels
            real(c_double), intent(in), optional :: weights(*)
            real(c_double), value :: exponent
            real(c_double), value :: constant
            real(c_double), value :: at_collapse
            integer(c_int) :: answer
        end function
        function mfss_problem_mean_count(problem) bind(C, name="mfss_problem_mean_count") &
                result(answer)
            import
            type(c_ptr), value :: problem
            integer(c_size_t) :: answer
        end function
        function mfss_result_mean_count(result) bind(C, name="mfss_result_mean_count") &
                result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t) :: answer
        end function
        function c_result_mean_labels(result, mean, name, unit) bind(C, &
                name="mfss_result_mean_labels") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: mean
            type(c_ptr), intent(out) :: name
            type(c_ptr), intent(out) :: unit
            integer(c_int) :: answer
        end function
        function mfss_result_mean(result, mean, annual, confidence, value, low, high) bind(C, &
                name="mfss_result_mean") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: mean
            integer(c_int), value :: annual
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: value
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_equivalent_load(result, mean, annual, cycles, confidence, range, low, &
                high) bind(C, name="mfss_result_equivalent_load") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: mean
            integer(c_int), value :: annual
            real(c_double), value :: cycles
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: range
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function c_read_study(path, result) bind(C, name="mfss_read_study") result(answer)
            import
            character(kind=c_char), intent(in) :: path(*)
            type(c_ptr), intent(out) :: result
            integer(c_int) :: answer
        end function
        subroutine mfss_result_destroy(result) bind(C, name="mfss_result_destroy")
            import
            type(c_ptr), value :: result
        end subroutine
        function mfss_result_limit_count(result) bind(C, name="mfss_result_limit_count") &
                result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t) :: answer
        end function
        function c_result_limit(result, limit, name, threshold) bind(C, name="mfss_result_limit") &
                result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            type(c_ptr), intent(out) :: name
            real(c_double), intent(out), optional :: threshold
            integer(c_int) :: answer
        end function
        function c_result_limit_labels(result, limit, unit, target_rate) bind(C, &
                name="mfss_result_limit_labels") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            type(c_ptr), intent(out) :: unit
            real(c_double), intent(out), optional :: target_rate
            integer(c_int) :: answer
        end function
        function mfss_result_probability(result, limit, probability) bind(C, &
                name="mfss_result_probability") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), intent(out), optional :: probability
            integer(c_int) :: answer
        end function
        function mfss_result_cov(result, limit, cov) bind(C, name="mfss_result_cov") &
                result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), intent(out), optional :: cov
            integer(c_int) :: answer
        end function
        function mfss_result_interval(result, limit, confidence, low, high) bind(C, &
                name="mfss_result_interval") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function c_result_missed(result, limit, confidence, probability, assumption) bind(C, &
                name="mfss_result_missed") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: probability
            type(c_ptr), intent(out) :: assumption
            integer(c_int) :: answer
        end function
        function mfss_result_figure(result, limit, figure, value) bind(C, &
                name="mfss_result_figure") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            integer(c_int), value :: figure
            real(c_double), intent(out), optional :: value
            integer(c_int) :: answer
        end function
        function mfss_result_exceedance(result, limit, level, confidence, probability, low, high) &
                bind(C, name="mfss_result_exceedance") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: level
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: probability
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_level(result, limit, probability, confidence, level, low, high) &
                bind(C, name="mfss_result_level") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: probability
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: level
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_curve_levels(result, limit, levels, length) bind(C, &
                name="mfss_result_curve_levels") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), intent(inout), optional :: levels(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_result_curve(result, limit, curve, confidence, levels, probabilities, low, &
                high, length) bind(C, name="mfss_result_curve") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            integer(c_int), value :: curve
            real(c_double), value :: confidence
            real(c_double), intent(in), optional :: levels(*)
            real(c_double), intent(inout), optional :: probabilities(*)
            real(c_double), intent(inout), optional :: low(*)
            real(c_double), intent(inout), optional :: high(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_result_stop_reason(result) bind(C, name="mfss_result_stop_reason") &
                result(answer)
            import
            type(c_ptr), value :: result
            integer(c_int) :: answer
        end function
        function mfss_result_count(result, count) bind(C, name="mfss_result_count") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_int), value :: count
            integer(c_size_t) :: answer
        end function
        function mfss_result_run_out(result, run, index, seconds) bind(C, &
                name="mfss_result_run_out") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: run
            integer(c_size_t), intent(out), optional :: index
            real(c_double), intent(out), optional :: seconds
            integer(c_int) :: answer
        end function
        function mfss_result_seconds(result, timer, seconds) bind(C, name="mfss_result_seconds") &
                result(answer)
            import
            type(c_ptr), value :: result
            integer(c_int), value :: timer
            real(c_double), intent(out), optional :: seconds
            integer(c_int) :: answer
        end function
        function mfss_result_stage(result, stage, done, total, seconds_ago) bind(C, &
                name="mfss_result_stage") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_int), intent(out), optional :: stage
            integer(c_size_t), intent(out), optional :: done
            integer(c_size_t), intent(out), optional :: total
            real(c_double), intent(out), optional :: seconds_ago
            integer(c_int) :: answer
        end function
        function mfss_result_seconds_left(result, seconds) bind(C, &
                name="mfss_result_seconds_left") result(answer)
            import
            type(c_ptr), value :: result
            real(c_double), intent(out), optional :: seconds
            integer(c_int) :: answer
        end function
        function c_result_warning(result, warning, text) bind(C, name="mfss_result_warning") &
                result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: warning
            type(c_ptr), intent(out) :: text
            integer(c_int) :: answer
        end function
        function c_result_setting(result, setting, name, value) bind(C, &
                name="mfss_result_setting") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: setting
            type(c_ptr), intent(out) :: name
            type(c_ptr), intent(out) :: value
            integer(c_int) :: answer
        end function
        function mfss_result_stratum(result, stratum, low, high, probability, samples, &
                solver_runs) bind(C, name="mfss_result_stratum") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: stratum
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            real(c_double), intent(out), optional :: probability
            integer(c_size_t), intent(out), optional :: samples
            integer(c_size_t), intent(out), optional :: solver_runs
            integer(c_int) :: answer
        end function
        function mfss_result_stratum_parts(result, limit, parts, length) bind(C, &
                name="mfss_result_stratum_parts") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), intent(inout), optional :: parts(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_result_run(result, run, index, stratum, variable, training, failed) bind(C, &
                name="mfss_result_run") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: run
            integer(c_size_t), intent(out), optional :: index
            integer(c_size_t), intent(out), optional :: stratum
            real(c_double), intent(out), optional :: variable
            integer(c_int), intent(out), optional :: training
            integer(c_int), intent(out), optional :: failed
            integer(c_int) :: answer
        end function
        function mfss_result_run_weight(result, run, weight) bind(C, &
                name="mfss_result_run_weight") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: run
            real(c_double), intent(out), optional :: weight
            integer(c_int) :: answer
        end function
        function mfss_result_run_inputs(result, run, inputs, length) bind(C, &
                name="mfss_result_run_inputs") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: run
            real(c_double), intent(inout), optional :: inputs(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function c_result_run_failure_reason(result, run, reason) bind(C, &
                name="mfss_result_run_failure_reason") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: run
            type(c_ptr), intent(out) :: reason
            integer(c_int) :: answer
        end function
        function mfss_result_response_shape(result, channels, steps, dt) bind(C, &
                name="mfss_result_response_shape") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), intent(out), optional :: channels
            integer(c_size_t), intent(out), optional :: steps
            real(c_double), intent(out), optional :: dt
            integer(c_int) :: answer
        end function
        function mfss_result_load_shape(result, channels, steps, dt) bind(C, &
                name="mfss_result_load_shape") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), intent(out), optional :: channels
            integer(c_size_t), intent(out), optional :: steps
            real(c_double), intent(out), optional :: dt
            integer(c_int) :: answer
        end function
        function mfss_result_run_response(result, run, response, length) bind(C, &
                name="mfss_result_run_response") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: run
            real(c_double), intent(inout), optional :: response(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_result_run_load(result, run, load, length) bind(C, &
                name="mfss_result_run_load") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: run
            real(c_double), intent(inout), optional :: load(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_result_run_collapse(result, run, collapsed, steps) bind(C, &
                name="mfss_result_run_collapse") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: run
            integer(c_int), intent(out), optional :: collapsed
            integer(c_size_t), intent(out), optional :: steps
            integer(c_int) :: answer
        end function
        function mfss_result_run_quantities(result, run, high_fidelity, low_fidelity, length) &
                bind(C, name="mfss_result_run_quantities") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: run
            real(c_double), intent(inout), optional :: high_fidelity(*)
            real(c_double), intent(inout), optional :: low_fidelity(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function c_result_model(result, model, name, dropped) bind(C, name="mfss_result_model") &
                result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: model
            type(c_ptr), intent(out) :: name
            integer(c_int), intent(out), optional :: dropped
            integer(c_int) :: answer
        end function
        function mfss_result_model_calls(result, model, calls) bind(C, &
                name="mfss_result_model_calls") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: model
            integer(c_size_t), intent(out), optional :: calls
            integer(c_int) :: answer
        end function
        function mfss_result_model_skill(result, limit, model, correlation, error, weight) bind(C, &
                name="mfss_result_model_skill") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            integer(c_size_t), value :: model
            real(c_double), intent(out), optional :: correlation
            real(c_double), intent(out), optional :: error
            real(c_double), intent(out), optional :: weight
            integer(c_int) :: answer
        end function
        function mfss_result_training_round(result, round, runs, modes, correlation, cov) bind(C, &
                name="mfss_result_training_round") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: round
            integer(c_size_t), intent(out), optional :: runs
            integer(c_size_t), intent(out), optional :: modes
            real(c_double), intent(out), optional :: correlation
            real(c_double), intent(out), optional :: cov
            integer(c_int) :: answer
        end function
        function mfss_result_stratum_correlations(result, limit, correlations, length) bind(C, &
                name="mfss_result_stratum_correlations") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), intent(inout), optional :: correlations(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_result_checkpoint(result, limit, checkpoint, runs, probability, cov) bind(C, &
                name="mfss_result_checkpoint") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            integer(c_size_t), value :: checkpoint
            integer(c_size_t), intent(out), optional :: runs
            real(c_double), intent(out), optional :: probability
            real(c_double), intent(out), optional :: cov
            integer(c_int) :: answer
        end function
        function mfss_result_history_shape(result, index, steps, dt) bind(C, &
                name="mfss_result_history_shape") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), intent(out), optional :: index
            integer(c_size_t), intent(out), optional :: steps
            real(c_double), intent(out), optional :: dt
            integer(c_int) :: answer
        end function
        function mfss_result_history(result, high_fidelity, low_fidelity, length) bind(C, &
                name="mfss_result_history") result(answer)
            import
            type(c_ptr), value :: result
            real(c_double), intent(inout), optional :: high_fidelity(*)
            real(c_double), intent(inout), optional :: low_fidelity(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function c_result_write_json(result, path) bind(C, name="mfss_result_write_json") &
                result(answer)
            import
            type(c_ptr), value :: result
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int) :: answer
        end function
        function c_result_write_csv(result, path) bind(C, name="mfss_result_write_csv") &
                result(answer)
            import
            type(c_ptr), value :: result
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int) :: answer
        end function
        function c_result_write_runs(result, path) bind(C, name="mfss_result_write_runs") &
                result(answer)
            import
            type(c_ptr), value :: result
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int) :: answer
        end function
        function c_result_write_report(result, path) bind(C, name="mfss_result_write_report") &
                result(answer)
            import
            type(c_ptr), value :: result
            character(kind=c_char), intent(in) :: path(*)
            integer(c_int) :: answer
        end function
        function mfss_result_event_rate(result, rate) bind(C, name="mfss_result_event_rate") &
                result(answer)
            import
            type(c_ptr), value :: result
            real(c_double), intent(out), optional :: rate
            integer(c_int) :: answer
        end function
        function mfss_result_annual_rate(result, limit, confidence, rate, low, high) bind(C, &
                name="mfss_result_annual_rate") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: rate
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_return_period(result, limit, confidence, years, low, high) bind(C, &
                name="mfss_result_return_period") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: years
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_probability_in(result, limit, years, confidence, probability, low, &
                high) bind(C, name="mfss_result_probability_in") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: years
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: probability
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_reliability_index(result, limit, years, confidence, index, low, high) &
                bind(C, name="mfss_result_reliability_index") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: years
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: index
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_rate_curve(result, limit, confidence, levels, rates, low, high, &
                length) bind(C, name="mfss_result_rate_curve") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: confidence
            real(c_double), intent(in), optional :: levels(*)
            real(c_double), intent(inout), optional :: rates(*)
            real(c_double), intent(inout), optional :: low(*)
            real(c_double), intent(inout), optional :: high(*)
            integer(c_size_t), value :: length
            integer(c_int) :: answer
        end function
        function mfss_result_level_at_rate(result, limit, rate, confidence, level, low, high) &
                bind(C, name="mfss_result_level_at_rate") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: rate
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: level
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function c_result_rate_under(result, limit, hazard, confidence, rate, low, high, caution) &
                bind(C, name="mfss_result_rate_under") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            type(c_ptr), value :: hazard
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: rate
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            type(c_ptr), intent(out) :: caution
            integer(c_int) :: answer
        end function
        function c_result_mean_rate(result, limit, branches, confidence, rate, low, high, caution) &
                bind(C, name="mfss_result_mean_rate") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            type(c_ptr), value :: branches
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: rate
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            type(c_ptr), intent(out) :: caution
            integer(c_int) :: answer
        end function
        function c_result_fractile_rate(result, limit, branches, share, confidence, rate, low, &
                high, caution) bind(C, name="mfss_result_fractile_rate") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            type(c_ptr), value :: branches
            real(c_double), value :: share
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: rate
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            type(c_ptr), intent(out) :: caution
            integer(c_int) :: answer
        end function
        function mfss_result_branches(result, branches) bind(C, name="mfss_result_branches") &
                result(answer)
            import
            type(c_ptr), value :: result
            type(c_ptr), intent(out) :: branches
            integer(c_int) :: answer
        end function
        function mfss_result_fragility_median(result, limit, confidence, median, low, high) &
                bind(C, name="mfss_result_fragility_median") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: median
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_fragility_dispersion(result, limit, confidence, dispersion, low, &
                high) bind(C, name="mfss_result_fragility_dispersion") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: dispersion
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_table_shares(result, limit, weakest, beyond) bind(C, &
                name="mfss_result_table_shares") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            real(c_double), intent(out), optional :: weakest
            real(c_double), intent(out), optional :: beyond
            integer(c_int) :: answer
        end function
        function mfss_result_hazard_factor(result, factor) bind(C, &
                name="mfss_result_hazard_factor") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), intent(out), optional :: factor
            integer(c_int) :: answer
        end function
        function c_result_write_demands(result, intensity, names, units, rows, path, &
                collapse_probability, caution) bind(C, name="mfss_result_write_demands") &
                result(answer)
            import
            type(c_ptr), value :: result
            real(c_double), value :: intensity
            character(kind=c_char), intent(in) :: names(*)
            character(kind=c_char), intent(in) :: units(*)
            integer(c_size_t), value :: rows
            character(kind=c_char), intent(in) :: path(*)
            real(c_double), intent(out), optional :: collapse_probability
            type(c_ptr), intent(out) :: caution
            integer(c_int) :: answer
        end function
        function c_result_factor(result, factor, name, unit, first, count) bind(C, &
                name="mfss_result_factor") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: factor
            type(c_ptr), intent(out) :: name
            type(c_ptr), intent(out) :: unit
            integer(c_size_t), intent(out), optional :: first
            integer(c_size_t), intent(out), optional :: count
            integer(c_int) :: answer
        end function
        function mfss_result_sensitivity(result, limit, factor, confidence, index, low, high) &
                bind(C, name="mfss_result_sensitivity") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            integer(c_size_t), value :: factor
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: index
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_failure_quantile(result, limit, factor, share, confidence, value, &
                low, high) bind(C, name="mfss_result_failure_quantile") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            integer(c_size_t), value :: factor
            real(c_double), value :: share
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: value
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
        function mfss_result_slice_count(result, limit, factor) bind(C, &
                name="mfss_result_slice_count") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            integer(c_size_t), value :: factor
            integer(c_size_t) :: answer
        end function
        function mfss_result_slice(result, limit, factor, slice, start, end, of_samples, &
                of_failures) bind(C, name="mfss_result_slice") result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            integer(c_size_t), value :: factor
            integer(c_size_t), value :: slice
            real(c_double), intent(out), optional :: start
            real(c_double), intent(out), optional :: end
            real(c_double), intent(out), optional :: of_samples
            real(c_double), intent(out), optional :: of_failures
            integer(c_int) :: answer
        end function
        function mfss_result_slice_probability(result, limit, factor, slice, confidence, centre, &
                probability, low, high) bind(C, name="mfss_result_slice_probability") &
                result(answer)
            import
            type(c_ptr), value :: result
            integer(c_size_t), value :: limit
            integer(c_size_t), value :: factor
            integer(c_size_t), value :: slice
            real(c_double), value :: confidence
            real(c_double), intent(out), optional :: centre
            real(c_double), intent(out), optional :: probability
            real(c_double), intent(out), optional :: low
            real(c_double), intent(out), optional :: high
            integer(c_int) :: answer
        end function
    end interface

    interface
        pure function c_strlen(text) bind(C, name="strlen") result(length)
            import
            type(c_ptr), value :: text
            integer(c_size_t) :: length
        end function
    end interface

contains

    ! Strings are returned with their lengths given, and not deferred: gfortran keeps a deferred
    ! length in a static variable, which threads would share.
    pure function mfss_string_length(pointer) result(length)
        type(c_ptr), intent(in) :: pointer
        integer :: length
        length = 0
        if (c_associated(pointer)) length = int(c_strlen(pointer))
    end function

    ! A copy of a C string, such as a progress callback's text.
    function mfss_string(pointer) result(text)
        type(c_ptr), intent(in) :: pointer
        character(mfss_string_length(pointer)) :: text
        character(kind=c_char), pointer :: letters(:)
        if (len(text) == 0) return
        call c_f_pointer(pointer, letters, [len(text)])
        text = transfer(letters, text)
    end function

    ! The sample's own memory, to read only. In a batch, one sample's inputs follow another's.
    function mfss_sample_inputs(sample) result(inputs)
        type(c_ptr), intent(in) :: sample
        real(c_double), pointer, contiguous :: inputs(:)
        inputs => null()
        if (.not. c_associated(sample)) return
        call c_f_pointer(c_sample_inputs(sample), inputs, &
            [mfss_sample_input_count(sample) * mfss_sample_count(sample)])
    end function

    ! (channels, steps), or not associated. In a batch, one sample's steps follow another's.
    function mfss_sample_load(sample) result(load)
        type(c_ptr), intent(in) :: sample
        real(c_double), pointer, contiguous :: load(:, :)
        load => history(c_sample_load(sample), mfss_sample_load_channels(sample), &
            mfss_sample_load_steps(sample) * mfss_sample_count(sample))
    end function

    ! (channels, steps); associated only in a custom limit's callback.
    function mfss_sample_response(sample) result(response)
        type(c_ptr), intent(in) :: sample
        real(c_double), pointer, contiguous :: response(:, :)
        response => history(c_sample_response(sample), mfss_sample_response_channels(sample), &
            mfss_sample_response_steps(sample))
    end function

    function history(address, channels, steps) result(values)
        type(c_ptr), intent(in) :: address
        integer(c_size_t), intent(in) :: channels, steps
        real(c_double), pointer, contiguous :: values(:, :)
        values => null()
        if (c_associated(address)) call c_f_pointer(address, values, [channels, steps])
    end function

    function mfss_last_error() result(answer)
        character(mfss_string_length(c_last_error())) :: answer
        answer = mfss_string(c_last_error())
    end function

    subroutine mfss_set_last_error(text)
        character(*), intent(in) :: text
        call c_set_last_error(trim(text) // c_null_char)
    end subroutine

    function mfss_status_text(status) result(answer)
        integer(c_int), value :: status
        character(mfss_string_length(c_status_text(status))) :: answer
        answer = mfss_string(c_status_text(status))
    end function

    function mfss_version() result(answer)
        character(mfss_string_length(c_version())) :: answer
        answer = mfss_string(c_version())
    end function

    function mfss_kernels() result(answer)
        character(mfss_string_length(c_kernels())) :: answer
        answer = mfss_string(c_kernels())
    end function

    function mfss_problem_name_inputs(problem, first, count, name, unit) result(answer)
        type(c_ptr), value :: problem
        integer(c_size_t), value :: first
        integer(c_size_t), value :: count
        character(*), intent(in) :: name
        character(*), intent(in) :: unit
        integer(c_int) :: answer
        answer = c_problem_name_inputs(problem, first, count, trim(name) // c_null_char, &
                trim(unit) // c_null_char)
    end function

    function mfss_problem_add_model(problem, name, mfss_predict_procedure, user) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        procedure(mfss_callback), optional :: mfss_predict_procedure
        type(c_ptr), value :: user
        integer(c_int) :: answer
        answer = c_problem_add_model(problem, trim(name) // c_null_char, mfss_predict_procedure, &
                user)
    end function

    function mfss_problem_add_trainable_model(problem, name, mfss_forget_procedure, &
            mfss_tell_procedure, mfss_fit_procedure, mfss_predict_procedure, user) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        procedure(mfss_step_callback), optional :: mfss_forget_procedure
        procedure(mfss_tell_callback), optional :: mfss_tell_procedure
        procedure(mfss_step_callback), optional :: mfss_fit_procedure
        procedure(mfss_callback), optional :: mfss_predict_procedure
        type(c_ptr), value :: user
        integer(c_int) :: answer
        answer = c_problem_add_trainable_model(problem, trim(name) // c_null_char, &
                mfss_forget_procedure, mfss_tell_procedure, mfss_fit_procedure, &
                mfss_predict_procedure, user)
    end function

    function mfss_problem_add_peak_limit(problem, name, channel, threshold) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        integer(c_size_t), value :: channel
        real(c_double), value :: threshold
        integer(c_int) :: answer
        answer = c_problem_add_peak_limit(problem, trim(name) // c_null_char, channel, threshold)
    end function

    function mfss_problem_add_above_limit(problem, name, channel, threshold) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        integer(c_size_t), value :: channel
        real(c_double), value :: threshold
        integer(c_int) :: answer
        answer = c_problem_add_above_limit(problem, trim(name) // c_null_char, channel, threshold)
    end function

    function mfss_problem_add_below_limit(problem, name, channel, threshold) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        integer(c_size_t), value :: channel
        real(c_double), value :: threshold
        integer(c_int) :: answer
        answer = c_problem_add_below_limit(problem, trim(name) // c_null_char, channel, threshold)
    end function

    function mfss_problem_add_final_limit(problem, name, channel, threshold) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        integer(c_size_t), value :: channel
        real(c_double), value :: threshold
        integer(c_int) :: answer
        answer = c_problem_add_final_limit(problem, trim(name) // c_null_char, channel, threshold)
    end function

    function mfss_problem_add_combination_limit(problem, name, kind, rows, channels, weights, &
            threshold) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        integer(c_int), value :: kind
        integer(c_size_t), value :: rows
        integer(c_size_t), value :: channels
        real(c_double), intent(in), optional :: weights(*)
        real(c_double), value :: threshold
        integer(c_int) :: answer
        answer = c_problem_add_combination_limit(problem, trim(name) // c_null_char, kind, rows, &
                channels, weights, threshold)
    end function

    function mfss_problem_add_vector_limit(problem, name, kind, vectors, components, channels, &
            weights, threshold) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        integer(c_int), value :: kind
        integer(c_size_t), value :: vectors
        integer(c_size_t), value :: components
        integer(c_size_t), value :: channels
        real(c_double), intent(in), optional :: weights(*)
        real(c_double), value :: threshold
        integer(c_int) :: answer
        answer = c_problem_add_vector_limit(problem, trim(name) // c_null_char, kind, vectors, &
                components, channels, weights, threshold)
    end function

    function mfss_problem_add_custom_limit(problem, name, mfss_quantity_procedure, user, &
            threshold) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        procedure(mfss_callback), optional :: mfss_quantity_procedure
        type(c_ptr), value :: user
        real(c_double), value :: threshold
        integer(c_int) :: answer
        answer = c_problem_add_custom_limit(problem, trim(name) // c_null_char, &
                mfss_quantity_procedure, user, threshold)
    end function

    function mfss_problem_add_collapse_limit(problem, name) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        integer(c_int) :: answer
        answer = c_problem_add_collapse_limit(problem, trim(name) // c_null_char)
    end function

    function mfss_problem_set_limit_unit(problem, limit, unit) result(answer)
        type(c_ptr), value :: problem
        integer(c_size_t), value :: limit
        character(*), intent(in) :: unit
        integer(c_int) :: answer
        answer = c_problem_set_limit_unit(problem, limit, trim(unit) // c_null_char)
    end function

    function mfss_problem_set_title(problem, title) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: title
        integer(c_int) :: answer
        answer = c_problem_set_title(problem, trim(title) // c_null_char)
    end function

    function mfss_sample_set_failure_reason(sample, reason) result(answer)
        type(c_ptr), value :: sample
        character(*), intent(in) :: reason
        integer(c_int) :: answer
        answer = c_sample_set_failure_reason(sample, trim(reason) // c_null_char)
    end function

    function mfss_hazard_read(path, site, kind, years, axes, hazard) result(answer)
        character(*), intent(in) :: path
        character(*), intent(in) :: site
        integer(c_int), value :: kind
        real(c_double), value :: years
        integer(c_int), value :: axes
        type(c_ptr), intent(out) :: hazard
        integer(c_int) :: answer
        answer = c_hazard_read(trim(path) // c_null_char, trim(site) // c_null_char, kind, years, &
                axes, hazard)
    end function

    function mfss_branches_add(branches, name, weight, hazard) result(answer)
        type(c_ptr), value :: branches
        character(*), intent(in) :: name
        real(c_double), value :: weight
        type(c_ptr), value :: hazard
        integer(c_int) :: answer
        answer = c_branches_add(branches, trim(name) // c_null_char, weight, hazard)
    end function

    function mfss_branches_read(path, measure, site, axes, branches) result(answer)
        character(*), intent(in) :: path
        character(*), intent(in) :: measure
        character(*), intent(in) :: site
        integer(c_int), value :: axes
        type(c_ptr), intent(out) :: branches
        integer(c_int) :: answer
        answer = c_branches_read(trim(path) // c_null_char, trim(measure) // c_null_char, &
                trim(site) // c_null_char, axes, branches)
    end function

    function mfss_branches_get(branches, branch, name, weight, hazard) result(answer)
        type(c_ptr), value :: branches
        integer(c_size_t), value :: branch
        character(:), allocatable, intent(out), optional :: name
        type(c_ptr) :: name_pointer
        real(c_double), intent(out), optional :: weight
        type(c_ptr), intent(out) :: hazard
        integer(c_int) :: answer
        name_pointer = c_null_ptr
        answer = c_branches_get(branches, branch, name_pointer, weight, hazard)
        if (present(name)) name = mfss_string(name_pointer)
    end function

    function mfss_record_read(path, dt, record) result(answer)
        character(*), intent(in) :: path
        real(c_double), value :: dt
        type(c_ptr), intent(out) :: record
        integer(c_int) :: answer
        answer = c_record_read(trim(path) // c_null_char, dt, record)
    end function

    function mfss_record_read_as(path, layout, dt, record) result(answer)
        character(*), intent(in) :: path
        integer(c_int), value :: layout
        real(c_double), value :: dt
        type(c_ptr), intent(out) :: record
        integer(c_int) :: answer
        answer = c_record_read_as(trim(path) // c_null_char, layout, dt, record)
    end function

    function mfss_record_channel(record, channel, name, unit) result(answer)
        type(c_ptr), value :: record
        integer(c_size_t), value :: channel
        character(:), allocatable, intent(out), optional :: name
        type(c_ptr) :: name_pointer
        character(:), allocatable, intent(out), optional :: unit
        type(c_ptr) :: unit_pointer
        integer(c_int) :: answer
        name_pointer = c_null_ptr
        unit_pointer = c_null_ptr
        answer = c_record_channel(record, channel, name_pointer, unit_pointer)
        if (present(name)) name = mfss_string(name_pointer)
        if (present(unit)) unit = mfss_string(unit_pointer)
    end function

    function mfss_stratifier_save(stratifier, path) result(answer)
        type(c_ptr), value :: stratifier
        character(*), intent(in) :: path
        integer(c_int) :: answer
        answer = c_stratifier_save(stratifier, trim(path) // c_null_char)
    end function

    function mfss_stratifier_load(path, stratifier) result(answer)
        character(*), intent(in) :: path
        type(c_ptr), intent(out) :: stratifier
        integer(c_int) :: answer
        answer = c_stratifier_load(trim(path) // c_null_char, stratifier)
    end function

    function mfss_pod_save(pod, path) result(answer)
        type(c_ptr), value :: pod
        character(*), intent(in) :: path
        integer(c_int) :: answer
        answer = c_pod_save(pod, trim(path) // c_null_char)
    end function

    function mfss_pod_load(path, pod) result(answer)
        character(*), intent(in) :: path
        type(c_ptr), intent(out) :: pod
        integer(c_int) :: answer
        answer = c_pod_load(trim(path) // c_null_char, pod)
    end function

    function mfss_gru_save(gru, path) result(answer)
        type(c_ptr), value :: gru
        character(*), intent(in) :: path
        integer(c_int) :: answer
        answer = c_gru_save(gru, trim(path) // c_null_char)
    end function

    function mfss_gru_load(path, gru) result(answer)
        character(*), intent(in) :: path
        type(c_ptr), intent(out) :: gru
        integer(c_int) :: answer
        answer = c_gru_load(trim(path) // c_null_char, gru)
    end function

    function mfss_surrogate_save(surrogate, path) result(answer)
        type(c_ptr), value :: surrogate
        character(*), intent(in) :: path
        integer(c_int) :: answer
        answer = c_surrogate_save(surrogate, trim(path) // c_null_char)
    end function

    function mfss_surrogate_load(path, surrogate) result(answer)
        character(*), intent(in) :: path
        type(c_ptr), intent(out) :: surrogate
        integer(c_int) :: answer
        answer = c_surrogate_load(trim(path) // c_null_char, surrogate)
    end function

    function mfss_problem_add_design_input(problem, low, high, name, unit) result(answer)
        type(c_ptr), value :: problem
        real(c_double), value :: low
        real(c_double), value :: high
        character(*), intent(in) :: name
        character(*), intent(in) :: unit
        integer(c_int) :: answer
        answer = c_problem_add_design_input(problem, low, high, trim(name) // c_null_char, &
                trim(unit) // c_null_char)
    end function

    function mfss_problem_add_alternatives(problem, count, name) result(answer)
        type(c_ptr), value :: problem
        integer(c_size_t), value :: count
        character(*), intent(in) :: name
        integer(c_int) :: answer
        answer = c_problem_add_alternatives(problem, count, trim(name) // c_null_char)
    end function

    function mfss_result_design_input(result, input, name, unit, low, high, alternatives) &
            result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: input
        character(:), allocatable, intent(out), optional :: name
        type(c_ptr) :: name_pointer
        character(:), allocatable, intent(out), optional :: unit
        type(c_ptr) :: unit_pointer
        real(c_double), intent(out), optional :: low
        real(c_double), intent(out), optional :: high
        integer(c_size_t), intent(out), optional :: alternatives
        integer(c_int) :: answer
        name_pointer = c_null_ptr
        unit_pointer = c_null_ptr
        answer = c_result_design_input(result, input, name_pointer, unit_pointer, low, high, &
                alternatives)
        if (present(name)) name = mfss_string(name_pointer)
        if (present(unit)) unit = mfss_string(unit_pointer)
    end function

    function mfss_estimator_set_study_file(estimator, path) result(answer)
        type(c_ptr), value :: estimator
        character(*), intent(in) :: path
        integer(c_int) :: answer
        answer = c_estimator_set_study_file(estimator, trim(path) // c_null_char)
    end function

    function mfss_estimator_set_model_tag(estimator, tag) result(answer)
        type(c_ptr), value :: estimator
        character(*), intent(in) :: tag
        integer(c_int) :: answer
        answer = c_estimator_set_model_tag(estimator, trim(tag) // c_null_char)
    end function

    function mfss_estimator_add_earlier_study(estimator, path) result(answer)
        type(c_ptr), value :: estimator
        character(*), intent(in) :: path
        integer(c_int) :: answer
        answer = c_estimator_add_earlier_study(estimator, trim(path) // c_null_char)
    end function

    function mfss_estimator_tell_failure_reason(estimator, index, reason) result(answer)
        type(c_ptr), value :: estimator
        integer(c_size_t), value :: index
        character(*), intent(in) :: reason
        integer(c_int) :: answer
        answer = c_estimator_tell_failure_reason(estimator, index, trim(reason) // c_null_char)
    end function

    function mfss_problem_add_mean(problem, name, unit, mfss_quantity_procedure, user, &
            at_collapse) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        character(*), intent(in) :: unit
        procedure(mfss_callback), optional :: mfss_quantity_procedure
        type(c_ptr), value :: user
        real(c_double), value :: at_collapse
        integer(c_int) :: answer
        answer = c_problem_add_mean(problem, trim(name) // c_null_char, trim(unit) // c_null_char, &
                mfss_quantity_procedure, user, at_collapse)
    end function

    function mfss_problem_add_loss(problem, name, unit, components, channels, weights, states, &
            medians, dispersions, losses, draws_damage, at_collapse) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        character(*), intent(in) :: unit
        integer(c_size_t), value :: components
        integer(c_size_t), value :: channels
        real(c_double), intent(in), optional :: weights(*)
        integer(c_size_t), value :: states
        real(c_double), intent(in), optional :: medians(*)
        real(c_double), intent(in), optional :: dispersions(*)
        real(c_double), intent(in), optional :: losses(*)
        integer(c_int), value :: draws_damage
        real(c_double), value :: at_collapse
        integer(c_int) :: answer
        answer = c_problem_add_loss(problem, trim(name) // c_null_char, trim(unit) // c_null_char, &
                components, channels, weights, states, medians, dispersions, losses, draws_damage, &
                at_collapse)
    end function

    function mfss_problem_add_fatigue(problem, name, channels, weights, exponent, constant, &
            at_collapse) result(answer)
        type(c_ptr), value :: problem
        character(*), intent(in) :: name
        integer(c_size_t), value :: channels
        real(c_double), intent(in), optional :: weights(*)
        real(c_double), value :: exponent
        real(c_double), value :: constant
        real(c_double), value :: at_collapse
        integer(c_int) :: answer
        answer = c_problem_add_fatigue(problem, trim(name) // c_null_char, channels, weights, &
                exponent, constant, at_collapse)
    end function

    function mfss_result_mean_labels(result, mean, name, unit) result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: mean
        character(:), allocatable, intent(out), optional :: name
        type(c_ptr) :: name_pointer
        character(:), allocatable, intent(out), optional :: unit
        type(c_ptr) :: unit_pointer
        integer(c_int) :: answer
        name_pointer = c_null_ptr
        unit_pointer = c_null_ptr
        answer = c_result_mean_labels(result, mean, name_pointer, unit_pointer)
        if (present(name)) name = mfss_string(name_pointer)
        if (present(unit)) unit = mfss_string(unit_pointer)
    end function

    function mfss_read_study(path, result) result(answer)
        character(*), intent(in) :: path
        type(c_ptr), intent(out) :: result
        integer(c_int) :: answer
        answer = c_read_study(trim(path) // c_null_char, result)
    end function

    function mfss_result_limit(result, limit, name, threshold) result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: limit
        character(:), allocatable, intent(out), optional :: name
        type(c_ptr) :: name_pointer
        real(c_double), intent(out), optional :: threshold
        integer(c_int) :: answer
        name_pointer = c_null_ptr
        answer = c_result_limit(result, limit, name_pointer, threshold)
        if (present(name)) name = mfss_string(name_pointer)
    end function

    function mfss_result_limit_labels(result, limit, unit, target_rate) result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: limit
        character(:), allocatable, intent(out), optional :: unit
        type(c_ptr) :: unit_pointer
        real(c_double), intent(out), optional :: target_rate
        integer(c_int) :: answer
        unit_pointer = c_null_ptr
        answer = c_result_limit_labels(result, limit, unit_pointer, target_rate)
        if (present(unit)) unit = mfss_string(unit_pointer)
    end function

    function mfss_result_missed(result, limit, confidence, probability, assumption) result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: limit
        real(c_double), value :: confidence
        real(c_double), intent(out), optional :: probability
        character(:), allocatable, intent(out), optional :: assumption
        type(c_ptr) :: assumption_pointer
        integer(c_int) :: answer
        assumption_pointer = c_null_ptr
        answer = c_result_missed(result, limit, confidence, probability, assumption_pointer)
        if (present(assumption)) assumption = mfss_string(assumption_pointer)
    end function

    function mfss_result_warning(result, warning, text) result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: warning
        character(:), allocatable, intent(out), optional :: text
        type(c_ptr) :: text_pointer
        integer(c_int) :: answer
        text_pointer = c_null_ptr
        answer = c_result_warning(result, warning, text_pointer)
        if (present(text)) text = mfss_string(text_pointer)
    end function

    function mfss_result_setting(result, setting, name, value) result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: setting
        character(:), allocatable, intent(out), optional :: name
        type(c_ptr) :: name_pointer
        character(:), allocatable, intent(out), optional :: value
        type(c_ptr) :: value_pointer
        integer(c_int) :: answer
        name_pointer = c_null_ptr
        value_pointer = c_null_ptr
        answer = c_result_setting(result, setting, name_pointer, value_pointer)
        if (present(name)) name = mfss_string(name_pointer)
        if (present(value)) value = mfss_string(value_pointer)
    end function

    function mfss_result_run_failure_reason(result, run, reason) result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: run
        character(:), allocatable, intent(out), optional :: reason
        type(c_ptr) :: reason_pointer
        integer(c_int) :: answer
        reason_pointer = c_null_ptr
        answer = c_result_run_failure_reason(result, run, reason_pointer)
        if (present(reason)) reason = mfss_string(reason_pointer)
    end function

    function mfss_result_model(result, model, name, dropped) result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: model
        character(:), allocatable, intent(out), optional :: name
        type(c_ptr) :: name_pointer
        integer(c_int), intent(out), optional :: dropped
        integer(c_int) :: answer
        name_pointer = c_null_ptr
        answer = c_result_model(result, model, name_pointer, dropped)
        if (present(name)) name = mfss_string(name_pointer)
    end function

    function mfss_result_write_json(result, path) result(answer)
        type(c_ptr), value :: result
        character(*), intent(in) :: path
        integer(c_int) :: answer
        answer = c_result_write_json(result, trim(path) // c_null_char)
    end function

    function mfss_result_write_csv(result, path) result(answer)
        type(c_ptr), value :: result
        character(*), intent(in) :: path
        integer(c_int) :: answer
        answer = c_result_write_csv(result, trim(path) // c_null_char)
    end function

    function mfss_result_write_runs(result, path) result(answer)
        type(c_ptr), value :: result
        character(*), intent(in) :: path
        integer(c_int) :: answer
        answer = c_result_write_runs(result, trim(path) // c_null_char)
    end function

    function mfss_result_write_report(result, path) result(answer)
        type(c_ptr), value :: result
        character(*), intent(in) :: path
        integer(c_int) :: answer
        answer = c_result_write_report(result, trim(path) // c_null_char)
    end function

    function mfss_result_rate_under(result, limit, hazard, confidence, rate, low, high, caution) &
            result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: limit
        type(c_ptr), value :: hazard
        real(c_double), value :: confidence
        real(c_double), intent(out), optional :: rate
        real(c_double), intent(out), optional :: low
        real(c_double), intent(out), optional :: high
        character(:), allocatable, intent(out), optional :: caution
        type(c_ptr) :: caution_pointer
        integer(c_int) :: answer
        caution_pointer = c_null_ptr
        answer = c_result_rate_under(result, limit, hazard, confidence, rate, low, high, &
                caution_pointer)
        if (present(caution)) caution = mfss_string(caution_pointer)
    end function

    function mfss_result_mean_rate(result, limit, branches, confidence, rate, low, high, caution) &
            result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: limit
        type(c_ptr), value :: branches
        real(c_double), value :: confidence
        real(c_double), intent(out), optional :: rate
        real(c_double), intent(out), optional :: low
        real(c_double), intent(out), optional :: high
        character(:), allocatable, intent(out), optional :: caution
        type(c_ptr) :: caution_pointer
        integer(c_int) :: answer
        caution_pointer = c_null_ptr
        answer = c_result_mean_rate(result, limit, branches, confidence, rate, low, high, &
                caution_pointer)
        if (present(caution)) caution = mfss_string(caution_pointer)
    end function

    function mfss_result_fractile_rate(result, limit, branches, share, confidence, rate, low, &
            high, caution) result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: limit
        type(c_ptr), value :: branches
        real(c_double), value :: share
        real(c_double), value :: confidence
        real(c_double), intent(out), optional :: rate
        real(c_double), intent(out), optional :: low
        real(c_double), intent(out), optional :: high
        character(:), allocatable, intent(out), optional :: caution
        type(c_ptr) :: caution_pointer
        integer(c_int) :: answer
        caution_pointer = c_null_ptr
        answer = c_result_fractile_rate(result, limit, branches, share, confidence, rate, low, &
                high, caution_pointer)
        if (present(caution)) caution = mfss_string(caution_pointer)
    end function

    function mfss_result_write_demands(result, intensity, names, units, rows, path, &
            collapse_probability, caution) result(answer)
        type(c_ptr), value :: result
        real(c_double), value :: intensity
        character(*), intent(in) :: names
        character(*), intent(in) :: units
        integer(c_size_t), value :: rows
        character(*), intent(in) :: path
        real(c_double), intent(out), optional :: collapse_probability
        character(:), allocatable, intent(out), optional :: caution
        type(c_ptr) :: caution_pointer
        integer(c_int) :: answer
        caution_pointer = c_null_ptr
        answer = c_result_write_demands(result, intensity, trim(names) // c_null_char, trim(units) &
                // c_null_char, rows, trim(path) // c_null_char, collapse_probability, &
                caution_pointer)
        if (present(caution)) caution = mfss_string(caution_pointer)
    end function

    function mfss_result_factor(result, factor, name, unit, first, count) result(answer)
        type(c_ptr), value :: result
        integer(c_size_t), value :: factor
        character(:), allocatable, intent(out), optional :: name
        type(c_ptr) :: name_pointer
        character(:), allocatable, intent(out), optional :: unit
        type(c_ptr) :: unit_pointer
        integer(c_size_t), intent(out), optional :: first
        integer(c_size_t), intent(out), optional :: count
        integer(c_int) :: answer
        name_pointer = c_null_ptr
        unit_pointer = c_null_ptr
        answer = c_result_factor(result, factor, name_pointer, unit_pointer, first, count)
        if (present(name)) name = mfss_string(name_pointer)
        if (present(unit)) unit = mfss_string(unit_pointer)
    end function

    ! Ends the program with the library's message, unless the status is MFSS_OK.
    subroutine mfss_check(status)
        integer(c_int), intent(in) :: status
        character(:), allocatable :: message
        if (status == MFSS_OK) return
        message = mfss_last_error()
        error stop message
    end subroutine
end module

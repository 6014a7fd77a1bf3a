// Lambdas as models: the tip deflection of a cantilever with a random load, modulus and depth.
// Writes cantilever.html, a report with the exceedance curve.
//
//     cmake -B build && cmake --build build && build/cantilever
#include <cmath>
#include <cstdio>
#include <exception>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <utility>

#include <mfss/mfss.h>

namespace {

void check(mfss_status status) {
    if (status != MFSS_OK) {
        throw std::runtime_error(mfss_last_error());
    }
}

// Calls a function whose last argument receives a handle, and returns the handle's owner.
template <typename Handle, typename Create, typename... Arguments>
auto own(void (*destroy)(Handle *), Create create, Arguments... arguments) {
    Handle *handle = nullptr;
    check(create(arguments..., &handle));
    return std::unique_ptr<Handle, void (*)(Handle *)>(handle, destroy);
}

// Makes a lambda a callback: pass `call`, and the model's address as `user`. An exception must not
// cross the library, so it is kept, and stops the study.
template <typename Lambda> class Model {
  public:
    explicit Model(Lambda lambda) : lambda_(std::move(lambda)) {}

    static int call(void *user, const mfss_sample *sample, double *output) noexcept {
        auto &model = *static_cast<Model *>(user);
        try {
            model.lambda_(mfss_sample_inputs(sample), output);
            return 0;
        } catch (...) {
            std::call_once(model.first_error_, [&] { model.error_ = std::current_exception(); });
            return -1;
        }
    }

    void rethrow() const {
        if (error_) {
            std::rethrow_exception(error_);
        }
    }

  private:
    Lambda lambda_;
    std::once_flag first_error_;
    std::exception_ptr error_;
};

void study() {
    const double length = 3, width = 0.1; // metres
    Model solver([&](const double *inputs, double *deflection) {
        const double load = inputs[0], modulus = inputs[1], depth = inputs[2];
        *deflection = 4 * load * std::pow(length / depth, 3) / (modulus * width);
    });
    Model load_alone([](const double *inputs, double *variable) { *variable = inputs[0]; });

    auto problem = own(mfss_problem_destroy, mfss_problem_create);
    check(mfss_problem_add_lognormal_inputs(problem.get(), 1, 20e3, 6e3));
    check(mfss_problem_add_lognormal_inputs(problem.get(), 1, 200e9, 10e9));
    check(mfss_problem_add_lognormal_inputs(problem.get(), 1, 0.2, 0.004));
    check(mfss_problem_set_stratification_variable(problem.get(), load_alone.call, &load_alone));
    check(mfss_problem_set_high_fidelity(problem.get(), 1, 1, 0, solver.call, &solver));
    check(mfss_problem_add_peak_limit(problem.get(), "tip deflection", 0, 0.033));

    auto estimator = own(mfss_estimator_destroy, mfss_estimator_create, problem.get());
    auto result = own(mfss_result_destroy, [&](mfss_result **made) {
        const mfss_status status = mfss_estimator_run(estimator.get(), made);
        solver.rethrow();
        load_alone.rethrow();
        return status;
    });

    double probability = 0, low = 0, high = 0;
    check(mfss_result_probability(result.get(), 0, &probability));
    check(mfss_result_interval(result.get(), 0, 0.95, &low, &high));
    std::printf("tip deflection: %.3g (95%%: %.3g to %.3g)\n", probability, low, high);
    check(mfss_result_write_report(result.get(), "cantilever.html"));
    std::puts("the report is cantilever.html");
}

} // namespace

int main() {
    try {
        study();
    } catch (const std::exception &error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}

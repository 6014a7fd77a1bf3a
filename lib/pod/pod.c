/* The public handle. */
#include <mfss/pod.h>

#include <string.h>

#include "core/blas.h"
#include "core/file.h"
#include "pod/modes.h"
#include "pod/stored_arrays.h"

struct mfss_pod {
    size_t channels;
    double energy;
    size_t rank; /* asked for, or 0 */
    mf_modes modes;
    mf_arena arena;
};

mfss_status mfss_pod_create(size_t channels, mfss_pod **pod) {
    MF_REQUIRE(pod);
    *pod = NULL;
    MF_TRY(mf_check_count("channels", channels, 1, MF_MAX_CHANNELS));
    MF_TRY(mf_blas_prepare());
    *pod = mf_duplicate(&(mfss_pod){.channels = channels, .energy = 0.99999}, 1, sizeof **pod);
    return *pod ? MFSS_OK : MFSS_ERROR_MEMORY;
}

void mfss_pod_destroy(mfss_pod *pod) {
    if (pod) {
        mf_arena_free(&pod->arena);
        mf_free(pod);
    }
}

mfss_status mfss_pod_set_energy(mfss_pod *pod, double energy) {
    MF_REQUIRE(pod);
    MF_TRY(mf_check_positive("energy", energy));
    MF_TRY(mf_check_range("energy", energy, 0, 1));
    pod->energy = energy;
    return MFSS_OK;
}

mfss_status mfss_pod_set_rank(mfss_pod *pod, size_t rank) {
    MF_REQUIRE(pod);
    MF_TRY(mf_check_count("rank", rank, 0, pod->channels));
    pod->rank = rank;
    return MFSS_OK;
}

static mfss_status check_count(const mfss_pod *pod, size_t count) {
    return mf_check_count("count", count, 1, mf_min(MF_MAX_STEPS, INT32_MAX / pod->channels));
}

mfss_status mfss_pod_fit(mfss_pod *pod, size_t count, const double *snapshots) {
    MF_REQUIRE(pod);
    MF_REQUIRE(snapshots);
    MF_TRY(check_count(pod, count));
    MF_TRY(mf_check_all_finite("snapshots", snapshots, count * pod->channels));
    mf_truncation truncation =
        pod->rank ? (mf_truncation){1, pod->rank} : (mf_truncation){pod->energy, pod->channels};
    mf_arena arena = {0};
    mf_modes modes;
    mfss_status status = mf_find_modes(count, pod->channels, snapshots, truncation, &arena, &modes);
    if (status == MFSS_OK && modes.rank == 0) {
        status = mf_fail(MFSS_ERROR_NUMERICAL, "the snapshots are all zero, so they have no modes");
    }
    if (status != MFSS_OK) {
        mf_arena_free(&arena);
        return status;
    }
    mf_arena_free(&pod->arena);
    pod->arena = arena;
    pod->modes = modes;
    return MFSS_OK;
}

mfss_status mfss_pod_shape(const mfss_pod *pod, size_t *channels, size_t *rank) {
    MF_REQUIRE(pod);
    MF_OUTPUT(channels, pod->channels);
    MF_OUTPUT(rank, pod->modes.rank);
    return MFSS_OK;
}

static mfss_status check_fitted(const mfss_pod *pod) {
    MF_REQUIRE(pod);
    return pod->modes.rank ? MFSS_OK
                           : mf_fail(MFSS_ERROR_STATE, "the POD has no modes: call mfss_pod_fit");
}

mfss_status mfss_pod_kept_energy(const mfss_pod *pod, double *energy) {
    MF_TRY(check_fitted(pod));
    MF_REQUIRE(energy);
    *energy = pod->modes.kept_energy;
    return MFSS_OK;
}

mfss_status mfss_pod_singular_values(const mfss_pod *pod, double *values, size_t length) {
    MF_TRY(check_fitted(pod));
    MF_REQUIRE(values);
    MF_TRY(mf_check_length("values", length, pod->modes.rank));
    memcpy(values, pod->modes.values, pod->modes.rank * sizeof *values);
    return MFSS_OK;
}

mfss_status mfss_pod_basis(const mfss_pod *pod, double *basis, size_t length) {
    MF_TRY(check_fitted(pod));
    MF_REQUIRE(basis);
    MF_TRY(mf_check_length("basis", length, pod->modes.rank * pod->channels));
    memcpy(basis, pod->modes.basis, pod->modes.rank * pod->channels * sizeof *basis);
    return MFSS_OK;
}

static mfss_status check_product(const double *values, size_t count) {
    return mf_check_result(values, count, "the product with the POD's basis overflows");
}

mfss_status mfss_pod_project(const mfss_pod *pod, size_t count, const double *snapshots,
                             double *coordinates, size_t length) {
    MF_TRY(check_fitted(pod));
    MF_REQUIRE(snapshots);
    MF_REQUIRE(coordinates);
    MF_TRY(check_count(pod, count));
    MF_TRY(mf_check_length("coordinates", length, count * pod->modes.rank));
    MF_TRY(mf_check_all_finite("snapshots", snapshots, count * pod->channels));
    mf_multiply_transposed(count, pod->channels, pod->modes.rank, snapshots, pod->modes.basis,
                           coordinates);
    return check_product(coordinates, count * pod->modes.rank);
}

mfss_status mfss_pod_lift(const mfss_pod *pod, size_t count, const double *coordinates,
                          double *snapshots, size_t length) {
    MF_TRY(check_fitted(pod));
    MF_REQUIRE(coordinates);
    MF_REQUIRE(snapshots);
    MF_TRY(check_count(pod, count));
    MF_TRY(mf_check_length("snapshots", length, count * pod->channels));
    MF_TRY(mf_check_all_finite("coordinates", coordinates, count * pod->modes.rank));
    mf_multiply(count, pod->modes.rank, pod->channels, coordinates, pod->modes.basis, snapshots);
    return check_product(snapshots, count * pod->channels);
}

static void encode(const void *object, mf_writer *writer) {
    const mfss_pod *pod = object;
    mf_put_u64(writer, pod->channels);
    mf_put_double(writer, pod->energy);
    mf_put_u64(writer, pod->rank);
    mf_put_u64(writer, pod->modes.rank);
    mf_put_double(writer, pod->modes.kept_energy);
    mf_put(writer, pod->modes.values, pod->modes.rank, sizeof(double));
    mf_put(writer, pod->modes.basis, pod->modes.rank * pod->channels, sizeof(double));
}

static mfss_status decode(mf_reader *reader, void *result) {
    mfss_pod *pod = result;
    mf_modes *modes = &pod->modes;
    pod->channels = mf_get_count(reader, "channels", 1, MF_MAX_CHANNELS);
    pod->energy = mf_get_double(reader);
    pod->rank = mf_get_count(reader, "rank", 0, pod->channels);
    modes->rank = mf_get_count(reader, "rank", 0, pod->channels);
    modes->kept_energy = mf_get_double(reader);
    mf_expect(reader,
              pod->energy > 0 && pod->energy <= 1 && modes->kept_energy >= 0 &&
                  modes->kept_energy <= 1,
              "energy");
    modes->values = mf_get_finite_doubles(reader, &pod->arena, modes->rank);
    modes->basis = mf_get_finite_doubles(reader, &pod->arena, modes->rank * pod->channels);
    return mf_reader_finish(reader);
}

mfss_status mfss_pod_save(const mfss_pod *pod, const char *path) {
    MF_REQUIRE(pod);
    MF_REQUIRE(path);
    return mf_save_object(path, "pod", encode, pod);
}

mfss_status mfss_pod_load(const char *path, mfss_pod **pod) {
    MF_TRY(mfss_pod_create(1, pod));
    mfss_status status = path ? mf_load_object(path, "pod", decode, *pod)
                              : mf_fail(MFSS_ERROR_ARGUMENT, "mfss_pod_load: path is NULL");
    if (status != MFSS_OK) {
        mfss_pod_destroy(*pod);
        *pod = NULL;
    }
    return status;
}

/* The harness's part for users' text files. */
#include "fuzz/readers.h"

#include "store/contents.h"

const char *const TEXT_SAMPLES[TEXTS] = {
    "PEER\r\nA QUAKE\r\nACCELERATION IN UNITS OF G\r\nNPTS= 6, DT= .0100 SEC,\r\n"
    " .1E-02 -.2E-02-.3E-02 .4E-02 .5E-02\r\n -.6E-02\r\n",
    "PEER\nA QUAKE\nIN UNITS OF G\n4 0.01 NPTS, DT\n1 2 3 4\n",
    "\xEF\xBB\xBFTitle\n\"by\";time (s);x [g]\na;0,0;1,5\na;0,1;-2\nb;0,2;1.000,5\nb;0,3;4\n",
    "t\ta\tb\n0\t1\t2\n1\t3\t1e-3\n2\t-1\t4\n3\t0\t0\n",
    "#,,\"investigation_time=50.0\"\nlon,lat,depth,poe-0.1,poe-0.4,poe-0.6\n10,45,0,1,0.1,0.02\n"
    "11,45,0,0.4,0.05,0\n",
    "name,lon,lat,0.1,0.4,0.6\nHill,-122,38,0.02,0.002,4e-4\nBay,-121,38,0.03,0.004,0\n",
    "Speed (m/s)  Return period\n30.5  10\n40  1000\n45  5000\n",
    "PGA,10% in 50 years,annual rate\n0.1,0.4,0.01\n0.2,0.1,0.002\n"};

static void read_record(const char *path, double dt) {
    mfss_record *record;
    double values[8];
    if (mfss_record_read(path, dt, &record) == MFSS_OK) {
        mfss_record_resample(record, 8, 0.05, 1, values, 8);
        mfss_record_destroy(record);
    }
}

static void read_hazard(const char *path, unsigned choice) {
    static const char *const sites[] = {NULL, "1", "Bay", "10,45"};
    mfss_hazard *hazard;
    double rate, intensity;
    if (mfss_hazard_read(path, sites[choice % 4], choice / 4 % 4, choice / 16 % 2 * 50,
                         choice / 32 % 2, &hazard) == MFSS_OK) {
        if (mfss_hazard_rate(hazard, 0.3, &rate) == MFSS_OK && !(rate >= 0)) {
            abort();
        }
        mfss_hazard_intensity(hazard, 1e-4, &intensity);
        mfss_hazard_destroy(hazard);
    }
}

void read_text(unsigned choice, const uint8_t *data, size_t size) {
    write_contents("text", data, size);
    read_record("text", choice % 2 ? 0.01 : 0);
    read_hazard("text", choice);
}

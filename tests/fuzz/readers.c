/* The harness's part for users' text files. */
#include "fuzz/readers.h"

#include "store/contents.h"

static const struct {
    const char *parser, *text;
} SAMPLES[] = {
    {"headers", "PEER\r\nA QUAKE\r\nACCELERATION IN UNITS OF G\r\nNPTS= 6, DT= .0100 SEC,\r\n"
                " .1E-02 -.2E-02-.3E-02 .4E-02 .5E-02\r\n -.6E-02\r\n*** End ***\r\n"},
    {"headers", "PEER\nA QUAKE\nIN UNITS OF G\n4 0.01 NPTS, DT\n1 2 3 4\n"},
    {"headers", "Origin Time 2020/02/03\nStation Code XYZ\nSampling Freq(Hz) 2Hz\n"
                "Duration Time(s) 3\nDir. N-S\nScale Factor 7845(gal)/8223790\nMemo.\n"
                " -120 -118 -90 -100\n -130 -125\n"},
    {"headers", "EVENT_NAME: X\nSTATION_CODE: ABC\nSAMPLING_INTERVAL_S: 0.01\nNDATA: 3\n"
                "STREAM: HNE\nUNITS: cm/s^2\nDATA_TYPE: ACCELERATION\n0.1\n-0.2\n0.05\n"},
    {"headers", "# NPTS=3, DT=10 ms\ntime,acc (g)\n0,0.5\n0.01,0.25\n0.02,-1\n"},
    {"headers", "Sampling rate: 100 Hz\n4\n0.01\n0.5\n0.25\n-1.5\n2\n"},
    {"records",
     "\xEF\xBB\xBFTitle\n\"by\";time (s);x [g]\na;0,0;1,5\na;0,1;-2\nb;0,2;1.000,5\nb;0,3;4\n"},
    {"records", "t\ta\tb\n0\t1\t2\n1\t3\t1e-3\n2\t-1\t4\n3\t0\t0\n"},
    {"records",
     "Time (ms)  No. Accel (g)\n--- --- ---\n0 1 0.5\n10 2 0.25\n20 3 -1\nmean 2 about 0.1\n"},
    {"records", "1940 El Centro\n.1 .2 .3\n.4 .5 .4\n.3 .2 .1\n0 -.1 -.2\n-.3\n"},
    {"records", "Time in ms Ground motion\n4 0.01\n10 ms 1.5g\n20 ms 2g\n30 ms -1g\n40 ms 0g\n"},
    {"sites",
     "#,,\"investigation_time=50.0\"\ncustom_site_id,lon,lat,depth,poe-0.1,poe-0.4,poe-0.6\n"
     "1,10,45,0,1,0.1,0.02\n2,11,45,0,0.4,0.05,0\n"},
    {"sites", "# investigation_time=1\nlon;lat;SA(0.2)-0,1;SA(0.2)-4E-1\n10;45;0,1;0,02\n"},
    {"sites", "name,lon,lat,0.1,0.4,0.6\nHill,-122,38,0.02,0.002,4e-4\nBay,-121,38,0.03,0.004,0\n"},
    {"points", "Speed (m/s)  Return period (months)\n30.5  10\n40  1,700\n45  5,000\n"},
    {"points",
     "PGA,Probability in 50 years,annual rate (x10^-3)\n0.1,40%,10\n0.2,10%,2\n0.3,2%,2\n"},
    {"points",
     "A title,Site A\nRate per 1,000 years,PGA\n(×10⁻³ yr-1),(g)\n5,0.1\n1,0.2\n0.1,0.5\n"},
};

const char *text_sample(const char *parser, unsigned *seed) {
    for (int tries = 0; tries < 1000; tries++) {
        size_t n = (size_t)rand_r(seed) % (sizeof SAMPLES / sizeof *SAMPLES);
        if (!parser || strcmp(SAMPLES[n].parser, parser) == 0) {
            return SAMPLES[n].text;
        }
    }
    abort();
}

static void read_record(const char *path, unsigned choice) {
    mfss_record *record;
    double values[8], answer;
    if (mfss_record_read_as(path, choice / 2 % 3, choice % 2 ? 0.01 : 0, &record) == MFSS_OK) {
        mfss_record_resample(record, 8, 0.05, 1, values, 8);
        mfss_record_share_cut(record, 8, 0.05, &answer);
        mfss_record_spectral_acceleration(record, 0, 1, 0.05, &answer);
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
    read_record("text", choice);
    read_hazard("text", choice);
}

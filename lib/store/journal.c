/* A journal is a series of segments, each a header in a sector of its own and then records. A
   record is a page's number from 1, the page, and a checksum. A segment gets its magic only once it
   is whole and synced, and before that the database is not touched. */
#include "store/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const unsigned char MAGIC[] = {0xD9, 0xD5, 0x05, 0xF9, 0x20, 0xA1, 0x63, 0xD7};
/* Places in a header. A random number at 12 makes it differ from the last commit's. */
enum { RECORD_COUNT = 8, PAGE_COUNT = 16, SECTOR_SIZE = 20, PAGE_SIZE = 24, HEADER_SIZE = 28 };
enum { NUMBER_SIZE = 4, SMALLEST_PAGE = 512 };

static size_t number_at(const unsigned char *bytes) {
    return (size_t)bytes[0] << 24 | (size_t)bytes[1] << 16 | (size_t)bytes[2] << 8 | bytes[3];
}

static bool is_header(const unsigned char *bytes) {
    return memcmp(bytes, MAGIC, sizeof MAGIC) == 0 &&
           number_at(bytes + SECTOR_SIZE) >= HEADER_SIZE &&
           number_at(bytes + PAGE_SIZE) >= SMALLEST_PAGE;
}

static void index_pages(mf_journal *journal, const unsigned char *bytes, size_t size) {
    size_t sector = number_at(bytes + SECTOR_SIZE),
           record = NUMBER_SIZE + journal->page_size + NUMBER_SIZE;
    for (size_t at = 0; at + sector <= size && is_header(bytes + at);
         at = mf_ceil_div(at, sector) * sector) {
        size_t count = number_at(bytes + at + RECORD_COUNT);
        for (at += sector; count > 0 && at + record <= size; count--) {
            size_t page = number_at(bytes + at) - 1;
            if (page < journal->page_count) {
                journal->pages[page] = bytes + at + NUMBER_SIZE;
            }
            at += record;
        }
    }
}

static mfss_status load(const char *name, int file, size_t database_size, mf_journal *journal) {
    unsigned char header[HEADER_SIZE] = {0}, again[HEADER_SIZE] = {0};
    struct stat found;
    if (mf_read_at(file, header, sizeof header, 0) < 0 || fstat(file, &found) != 0) {
        return mf_disk_failure(name);
    }
    if (!is_header(header)) {
        return MFSS_OK;
    }
    size_t size = (size_t)found.st_size;
    journal->page_size = number_at(header + PAGE_SIZE);
    journal->page_count =
        mf_min(number_at(header + PAGE_COUNT), database_size / journal->page_size);
    journal->pages = MF_TAKE(&journal->arena, const unsigned char *, journal->page_count);
    unsigned char *bytes = MF_TAKE_RAW(&journal->arena, unsigned char, size);
    if (journal->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    ssize_t count = mf_read_at(file, bytes, size, 0);
    if (count < 0 || mf_read_at(file, again, sizeof again, 0) < 0) {
        return mf_disk_failure(name);
    }
    if (count < HEADER_SIZE || memcmp(header, again, sizeof header) != 0) {
        return MFSS_ERROR_BUSY;
    }
    index_pages(journal, bytes, (size_t)count);
    return MFSS_OK;
}

mfss_status mf_journal_load(const char *name, const char *path, size_t size, mf_journal *journal) {
    /* In this order, as a study that resumes renames the first to the second. */
    static const char *const endings[] = {MF_SQLITE_JOURNAL_ENDING, MF_JOURNAL_ENDING};
    for (size_t n = 0; n < 2 && !journal->page_size; n++) {
        mf_path beside = mf_beside(path, endings[n]);
        int file = mf_open(beside.text, O_RDONLY);
        if (file >= 0) {
            mfss_status status = load(name, file, size, journal);
            close(file);
            MF_TRY(status);
        } else if (errno != ENOENT && errno != ENAMETOOLONG && mf_size_at(beside.text) > 0) {
            return mf_fail(MFSS_ERROR_IO, "cannot read %s, the study file's journal: %m",
                           beside.text);
        }
    }
    return MFSS_OK;
}

void mf_journal_restore(const mf_journal *journal, void *data, size_t size, size_t offset) {
    if (offset >= journal->page_count * journal->page_size) {
        return;
    }
    const unsigned char *page = journal->pages[offset / journal->page_size];
    size_t within = offset % journal->page_size;
    if (page) {
        memcpy(data, page + within, mf_min(size, journal->page_size - within));
    }
}

void mf_journal_free(mf_journal *journal) {
    mf_arena_free(&journal->arena);
    *journal = (mf_journal){0};
}

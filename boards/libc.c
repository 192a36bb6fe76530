/* The system calls that newlib and picolibc expect. */
#include "bare_metal.h"

#include <stdio.h>
#include <sys/stat.h>

void _exit(int status) {
    board_exit(status);
}

void *_sbrk(ptrdiff_t bytes) {
    static char *end = (char *)board_bss_end;
    if (bytes > (char *)board_stack_limit - end) return (void *)-1;
    end += bytes;
    return end - bytes;
}

#ifdef BOARD_PICOLIBC

void *sbrk(ptrdiff_t bytes) {
    return _sbrk(bytes);
}

/* For `abort`. */
int getpid(void) {
    return 1;
}

int kill(int process, int signal) {
    (void)process;
    board_exit(128 + signal);
}

static int put(char c, FILE *file) {
    (void)file;
    board_write(&c, 1);
    return (unsigned char)c;
}

static FILE console = FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE);
FILE *const stdout = &console;
FILE *const stderr = &console;

#else

#pragma GCC diagnostic ignored "-Wunused-parameter"

int _write(int file, const char *bytes, int len) {
    board_write(bytes, (size_t)len);
    return len;
}

int _fstat(int file, struct stat *status) {
    status->st_mode = S_IFCHR;
    return 0;
}

int _isatty(int file) { return 1; }
int _read(int file, char *bytes, int len) { return 0; }
int _close(int file) { return -1; }
int _lseek(int file, int offset, int whence) { return -1; }
int _getpid(void) { return 1; }
int _kill(int process, int signal) { board_exit(128 + signal); }
void _fini(void) {}

#endif

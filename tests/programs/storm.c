/* Makes calls on the device and on other files in a storm of signals, and checks each answer. One
 * thread works under a timer whose handler lacks SA_RESTART. Its parent keeps stopping and
 * continuing it. It is built statically, for 32 and for 64 bits.
 *
 * An argument sets the timer's period in milliseconds, for a machine that is too slow for 1. */
#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64
#include <fcntl.h>
#include <linux/fb.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

#define DEVICE "/dev/fb0"
#define ROUNDS 200
#define ALARMS 200
#define ROUNDS_PER_VSYNC 50

static volatile sig_atomic_t alarms;
static int period_us = 1000;

/* The next alarm counts from this one, so that a slow emulator still gets some work done. */
static void on_alarm(int signal) {
    struct itimerval once = {.it_value.tv_usec = period_us};
    alarms += signal == SIGALRM;
    setitimer(ITIMER_REAL, &once, NULL);
}

static void use_file(const char *path, mode_t type, int lowest_free) {
    struct stat status;
    CHECK(stat(path, &status) == 0 && (status.st_mode & S_IFMT) == type);
    CHECK(access(path, R_OK) == 0);

    int fd = open(path, O_RDONLY);
    CHECK(fd == lowest_free);
    CHECK(fstat(fd, &status) == 0 && (status.st_mode & S_IFMT) == type);
    close(fd);
}

/* A compiler may keep a value across a call in the register of an argument, such as the sixth. */
static void check_that_registers_are_kept(void) {
#if defined __x86_64__
    register long sixth __asm__("r9") = -1234;
    long result = SYS_faccessat;
    __asm__ volatile("syscall"
                     : "+a"(result), "+r"(sixth)
                     : "D"(AT_FDCWD), "S"(DEVICE), "d"(R_OK)
                     : "rcx", "r11", "memory");
    CHECK(result == 0 && sixth == -1234);
#elif defined __aarch64__
    register long result __asm__("x0") = AT_FDCWD, path __asm__("x1") = (long)DEVICE;
    register long mode __asm__("x2") = R_OK, number __asm__("x8") = SYS_faccessat;
    register long sixth __asm__("x5") = -1234;
    __asm__ volatile("svc 0" : "+r"(result), "+r"(sixth) : "r"(path), "r"(mode), "r"(number) : "memory");
    CHECK(result == 0 && sixth == -1234);
#endif
}

static void *work(void *unused) {
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGUSR1);
    pthread_sigmask(SIG_SETMASK, &blocked, NULL);

    int device = open(DEVICE, O_RDWR);
    CHECK(device >= 0);
    int lowest_free = dup(device);
    close(lowest_free);

    for (int round = 0; round < ROUNDS || alarms < ALARMS; round++) {
        use_file("/", S_IFDIR, lowest_free);
        use_file(DEVICE, S_IFCHR, lowest_free);
        check_that_registers_are_kept();

        struct fb_var_screeninfo var;
        __u32 output = 0;
        CHECK(ioctl(device, FBIOGET_VSCREENINFO, &var) == 0 && var.xres == 128);
        CHECK(round % ROUNDS_PER_VSYNC != 0 || ioctl(device, FBIO_WAITFORVSYNC, &output) == 0);

        pthread_sigmask(SIG_SETMASK, NULL, &blocked);
        CHECK(sigismember(&blocked, SIGUSR1) && !sigismember(&blocked, SIGALRM));
    }
    return unused;
}

static void work_in_a_thread(void) {
    struct sigaction action = {.sa_handler = on_alarm};
    sigaction(SIGALRM, &action, NULL);

    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, NULL);
    on_alarm(0);

    pthread_t worker;
    CHECK(pthread_create(&worker, NULL, work, NULL) == 0);
    pthread_join(worker, NULL);
}

/* Returns the status with which the child has answered the signal, or has ended. */
static int send_and_wait(pid_t child, int signal, int options) {
    int status;
    kill(child, signal);
    CHECK(waitpid(child, &status, options) == child);
    return status;
}

int main(int argc, char **argv) {
    if (argc > 1) {
        period_us = 1000 * atoi(argv[1]);
    }

    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        work_in_a_thread();
        return 0;
    }

    int status;
    do {
        usleep(5 * period_us);
        status = send_and_wait(child, SIGSTOP, WUNTRACED);
        if (WIFSTOPPED(status)) {
            status = send_and_wait(child, SIGCONT, WCONTINUED);
        }
    } while (WIFCONTINUED(status));

    CHECK(WIFEXITED(status));
    return WEXITSTATUS(status);
}

/* Each workload, and what it leaves on the stack. bench/peers/native.c computes the same in C. */
#ifndef ANSWERS_H
#define ANSWERS_H

#define WORKLOADS(X) \
    X(biquad, 5261) \
    X(crc, -27827) \
    X(fib, 6765) \
    X(fletcher, 15600) \
    X(host, 10000) \
    X(loop, 11136) \
    X(packets, 12328) \
    X(peaks, 14488) \
    X(pid, 4065) \
    X(pressure, 4995) \
    X(rms, 14920) \
    X(sieve, 303) \
    X(smooth, 12730) \
    X(sort, 5378) \
    X(thermistor, 3172)

#endif

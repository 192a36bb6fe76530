/* The twins of the sensor workloads in C. Included by native.c. */

static int16_t filter(int16_t x) {
    static int16_t x1, x2, y1, y2;
    int16_t y = (int16_t)((x * 1106 + x1 * 2210 + x2 * 1106 - y1 * -18727 - y2 * 6763) >> 14);
    x2 = x1, x1 = x, y2 = y1, y1 = y;
    return y;
}

static int biquad(void) {
    int sum = 0;
    for (int pass = 0; pass < 8; pass++) {
        for (int i = 0; i < INPUT_LENGTH; i++) sum = (sum + filter(samples[i])) & 16383;
    }
    return sum;
}

static int median(int a, int b, int c) {
    int low = a < b ? a : b, high = a < b ? b : a;
    return c < low ? low : c > high ? high : c;
}

static int smooth(void) {
    int window[8] = {0}, oldest = 0, total = 0, previous = 0, earlier = 0, sum = 0;
    for (int pass = 0; pass < 8; pass++) {
        for (int i = 0; i < INPUT_LENGTH; i++) {
            int x = median(samples[i], previous, earlier);
            earlier = previous, previous = samples[i];
            total += x - window[oldest];
            window[oldest] = x;
            oldest = (oldest + 1) % 8;
            sum = (sum + total / 8) & 16383;
        }
    }
    return sum;
}

static int packets(void) {
    enum { HUNTING, LENGTH, PAYLOAD, SUM } state = HUNTING;
    int payload[8] = {0}, expected = 0, count = 0, sum = 0, accepted = 0, refused = 0;
    for (int i = 0; i < 8 * INPUT_LENGTH; i++) {
        int byte = received[i % INPUT_LENGTH];
        switch (state) {
        case HUNTING:
            if (byte == 0x7E) state = LENGTH;
            break;
        case LENGTH:
            expected = byte, count = sum = 0, state = PAYLOAD;
            if (byte == 0 || byte > 8) refused++, state = HUNTING;
            break;
        case PAYLOAD:
            sum += payload[count++] = byte;
            if (count == expected) state = SUM;
            break;
        case SUM:
            if (byte == (sum & 255)) accepted += payload[0] & 7;
            else refused++;
            state = HUNTING;
        }
    }
    return accepted + refused * 100;
}

static int temperature(int adc) {
    static const int16_t counts[] = {200, 340, 560, 860, 1240, 1670, 2110, 2530, 2900, 3200, 3430, 3600};
    static const int16_t tenths[] = {1100, 900, 720, 570, 440, 320, 210, 100, -10, -120, -230, -340};
    int above = 1;
    while (above < 11 && adc >= counts[above]) above++;
    int below = above - 1, rise = tenths[above] - tenths[below];
    return tenths[below] + (adc - counts[below]) * rise / (counts[above] - counts[below]);
}

static int thermistor(void) {
    int sum = 0;
    for (int pass = 0; pass < 4; pass++) {
        for (int i = 0; i < INPUT_LENGTH; i++) sum = (sum + temperature(samples[i])) & 16383;
    }
    return sum;
}

static int checksum(const uint8_t *bytes, int length) {
    int low = 0, high = 0;
    for (int i = 0; i < length; i++) low = (low + bytes[i]) % 255, high = (high + low) % 255;
    return high << 8 | low;
}

static int fletcher(void) {
    int sum = 0;
    for (int pass = 0; pass < 16; pass++) {
        for (int at = 0; at < INPUT_LENGTH; at += 64) sum = (sum + checksum(received + at, 64)) & 16383;
    }
    return sum;
}

static int32_t square(int32_t x) {
    return x * x;
}

static int32_t fine_temperature(int32_t raw) {
    return (((raw >> 3) - 27504 * 2) * 26435 >> 11) + ((square((raw >> 4) - 27504) >> 12) * -1000 >> 14);
}

static int32_t pascals(int32_t raw, int32_t fine) {
    int32_t t = (fine >> 1) - 64000;
    int32_t offset = (((square(t >> 2) >> 11) * -7 + t * 140 * 2) >> 2) + 2855 * 65536;
    int32_t drift = (((square(t >> 2) >> 13) * 3024 >> 3) + (t * -10685 >> 1)) >> 18;
    uint32_t gain = (uint32_t)((drift + 32768) * 36477 >> 15);
    if (gain == 0) return 0;
    uint32_t scaled = (uint32_t)(1048576 - raw - (offset >> 12)) * 3125;
    int32_t p = (int32_t)(scaled >> 31 ? scaled / gain * 2 : scaled * 2 / gain);
    return p + ((((square(p >> 3) >> 13) * 6000 >> 12) + ((p >> 2) * -14600 >> 13) + 15500) >> 4);
}

static int pressure(void) {
    int sum = 0;
    for (int i = 0; i < INPUT_LENGTH; i++) {
        sum = (sum + pascals(samples[i] * 16 + 400000, fine_temperature(samples[i] + 518000))) & 16383;
    }
    return sum;
}

static int peaks(void) {
    int active = 0, streak = 0, highest = 0, pulses = 0, heights = 0;
    for (int i = 0; i < 8 * INPUT_LENGTH; i++) {
        int x = samples[i % INPUT_LENGTH];
        if (x > highest) highest = x;
        streak = (active ? x < 1200 : x > 2000) ? streak + 1 : 0;
        if (streak < 3) continue;
        if (active) pulses++, heights += highest / 16, highest = 0;
        active = !active, streak = 0;
    }
    return heights + pulses;
}

static int rms_of(const int16_t *window) {
    int32_t sum = 0, squares = 0, root = 4096;
    for (int i = 0; i < 32; i++) sum += window[i];
    for (int i = 0; i < 32; i++) squares += square(window[i] - sum / 32);
    while (root * root > squares / 32) root = (root + squares / 32 / root) / 2;
    return root;
}

static int rms(void) {
    int sum = 0;
    for (int pass = 0; pass < 8; pass++) {
        for (int at = 0; at < INPUT_LENGTH; at += 32) sum = (sum + rms_of(samples + at)) & 16383;
    }
    return sum;
}

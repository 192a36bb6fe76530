/* The accesses of examples/devil/pic8259.dil, in plain C. */
enum { COMMAND = 0, DATA = 1 };
enum { ICW1 = 0x10, LEVEL = 0x08, EDGE = 0, SINGLE = 0x02, CASCADED = 0, IC4 = 0x01 };
enum { FULLY_NESTED = 0x10, AS_MASTER = 0x0C, AS_SLAVE = 0x08, UNBUFFERED = 0, AUTO_EOI = 0x02, X8086 = 0x01, MCS80_85 = 0 };
enum { OCW2_BITS = 0xE7, END_HIGHEST = 0x20, END_HIGHEST_AND_ROTATE = 0xA0 };
enum { OCW3 = 0x08, NORMAL = 0x40, SPECIAL = 0x60, READ_REQUESTS = 0x0A, READ_SERVICES = 0x0B };
typedef uint8_t sensing_t, sngl_t, buffering_t, microprocessor_t, command_t, special_mask_t;

static inline command_t END(uint8_t line) { return 0x60 | (line & 7); }
static inline command_t END_AND_ROTATE(uint8_t line) { return 0xE0 | (line & 7); }
static inline command_t MAKE_LOWEST(uint8_t line) { return 0xC0 | (line & 7); }

typedef struct {
    uint32_t base;
    uint8_t icw1, icw2, icw3, icw4;
} dev_pic8259;

static inline void init_pic8259(dev_pic8259 *dev, uint32_t base) {
    dev->base = base;
    dev->icw1 = ICW1;
    dev->icw2 = dev->icw3 = dev->icw4 = 0;
}

static inline void change(uint8_t *word, uint8_t mask, uint8_t bits) { *word = (*word & ~mask) | (bits & mask); }

static inline void set_sensing(dev_pic8259 *dev, sensing_t sensing) { change(&dev->icw1, LEVEL, sensing); }
static inline void set_sngl(dev_pic8259 *dev, sngl_t wiring) { change(&dev->icw1, SINGLE, wiring); }
static inline void set_ic4(dev_pic8259 *dev, bool on) { change(&dev->icw1, IC4, on); }
static inline void set_vector_block(dev_pic8259 *dev, uint8_t block) { dev->icw2 = block << 3; }
static inline void set_slaves(dev_pic8259 *dev, uint8_t lines) { dev->icw3 = lines; }
static inline void set_fully_nested(dev_pic8259 *dev, bool on) { change(&dev->icw4, FULLY_NESTED, on << 4); }
static inline void set_buffering(dev_pic8259 *dev, buffering_t role) { change(&dev->icw4, AS_MASTER, role); }
static inline void set_auto_eoi(dev_pic8259 *dev, bool on) { change(&dev->icw4, AUTO_EOI, on << 1); }
static inline void set_microprocessor(dev_pic8259 *dev, microprocessor_t cpu) { change(&dev->icw4, X8086, cpu); }

static inline void set_init(dev_pic8259 *dev) {
    uint32_t base = dev->base;
    uint8_t icw1 = dev->icw1;
    outb(icw1, base + COMMAND);
    outb(dev->icw2, base + DATA);
    if (!(icw1 & SINGLE)) outb(dev->icw3, base + DATA);
    if (icw1 & IC4) outb(dev->icw4, base + DATA);
}

static inline bool get_masked(dev_pic8259 *dev, unsigned line) { return line < 8 && (inb(dev->base + DATA) >> line & 1); }

static inline void set_masked(dev_pic8259 *dev, unsigned line, bool on) {
    if (line >= 8) return;
    uint32_t port = dev->base + DATA;
    outb((inb(port) & ~(1 << line)) | on << line, port);
}

static inline uint8_t read_status(uint32_t base, uint8_t which) {
    outb(which, base + COMMAND);
    return inb(base + COMMAND);
}

static inline void set_command(dev_pic8259 *dev, command_t command) { outb(command & OCW2_BITS, dev->base + COMMAND); }
static inline void set_special_mask(dev_pic8259 *dev, special_mask_t mode) { outb(OCW3 | (mode & SPECIAL), dev->base + COMMAND); }
static inline uint8_t get_requested(dev_pic8259 *dev) { return read_status(dev->base, READ_REQUESTS); }
static inline uint8_t get_in_service(dev_pic8259 *dev) { return read_status(dev->base, READ_SERVICES); }

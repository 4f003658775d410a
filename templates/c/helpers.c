/* A word of up to 128 bits, for the few signals that need more than 64. */
typedef struct { uint64_t low, high; } wide;

/* Keeps the low bits, and extends their sign. */
static uint64_t wrap(uint64_t a, int bits)
{
    const uint64_t sign = (uint64_t)1 << (bits - 1);
    return ((a & (2 * sign - 1)) ^ sign) - sign;
}

/* Shifts right, and extends the sign. */
static uint64_t sar(uint64_t a, int by)
{
    const uint64_t sign = (uint64_t)1 << 63;
    return ((a ^ sign) >> by) - (sign >> by);
}

/* Shifts right to the nearest, with ties to even. */
static uint64_t nearest(uint64_t a, int by)
{
    return sar(a + ((uint64_t)1 << (by - 1)) - 1 + (sar(a, by) & 1), by);
}

static uint64_t saturate(uint64_t a, int bits)
{
    const uint64_t greatest = ((uint64_t)1 << (bits - 1)) - 1;
    return wrap(a, bits) == a ? a : greatest ^ sar(a, 63);
}

/* Stores a value, and returns the one before. */
static uint64_t delay(uint64_t *stored, uint64_t a)
{
    const uint64_t before = *stored;
    *stored = a;
    return before;
}

/* The first fraction bits of phase / period, by long division. */
static uint64_t quotient(uint64_t phase, uint64_t period, int bits)
{
    uint64_t result = 0;
    for (; bits > 0; bits--) {
        const uint64_t bit = 2 * phase >= period;
        phase = 2 * phase - bit * period;
        result = 2 * result + bit;
    }
    return result;
}

static int64_t to_signed(uint64_t a)
{
    return a >> 63 ? -(int64_t)~a - 1 : (int64_t)a;
}

static wide widen(uint64_t a)
{
    return (wide){a, sar(a, 63)};
}

static wide wide_not(wide a)
{
    return (wide){~a.low, ~a.high};
}

static wide wide_add(wide a, wide b)
{
    return (wide){a.low + b.low, a.high + b.high + (a.low + b.low < a.low)};
}

static wide wide_sub(wide a, wide b)
{
    return (wide){a.low - b.low, a.high - b.high - (a.low < b.low)};
}

static wide wide_mul(wide a, wide b)
{
    const uint64_t a0 = a.low & 0xffffffffu, a1 = a.low >> 32;
    const uint64_t b0 = b.low & 0xffffffffu, b1 = b.low >> 32;
    const uint64_t first = a1 * b0 + (a0 * b0 >> 32);
    const uint64_t second = a0 * b1 + (first & 0xffffffffu);
    const uint64_t carry = a1 * b1 + (first >> 32) + (second >> 32);
    return (wide){a.low * b.low, carry + a.low * b.high + a.high * b.low};
}

static wide wide_shl(wide a, int by)
{
    if (by >= 64) return (wide){0, a.low << (by & 63)};
    return (wide){a.low << by, a.high << by | a.low >> 1 >> (63 - by)};
}

static wide wide_sar(wide a, int by)
{
    if (by >= 64) return widen(sar(a.high, by & 63));
    return (wide){a.low >> by | a.high << 1 << (63 - by), sar(a.high, by)};
}

static wide wide_wrap(wide a, int bits)
{
    return wide_sar(wide_shl(a, 128 - bits), 128 - bits);
}

static wide wide_nearest(wide a, int by)
{
    const wide under_half = wide_sub(wide_shl(widen(1), by - 1), widen(1));
    return wide_sar(wide_add(wide_add(a, under_half), widen(wide_sar(a, by).low & 1)), by);
}

static wide wide_saturate(wide a, int bits)
{
    const uint64_t limit = (UINT64_MAX >> 1) ^ sar(a.high, 63);
    return widen(saturate(a.high == sar(a.low, 63) ? a.low : limit, bits));
}

static wide wide_load(const uint64_t *stored)
{
    return (wide){stored[0], stored[1]};
}

static wide wide_delay(uint64_t *stored, wide a)
{
    return (wide){delay(stored, a.low), delay(stored + 1, a.high)};
}

//! Converts between a core's codes and little-endian binary samples.

/// How a file stores one sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    /// Two's complement in 2 to 8 bytes or, as WAV has it, offset binary in one.
    Integer(usize),
    Float32,
    Float64,
}

impl Encoding {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Integer(bytes) => bytes,
            Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    /// Appends the samples in `bytes` as `word`'s codes. Fails with the index of a NaN.
    pub(super) fn decode(self, bytes: &[u8], word: &mut Word, codes: &mut Vec<i64>) -> Result<(), usize> {
        match self {
            Self::Integer(1) => integers::<1>(bytes, word, codes),
            Self::Integer(2) => integers::<2>(bytes, word, codes),
            Self::Integer(3) => integers::<3>(bytes, word, codes),
            Self::Integer(4) => integers::<4>(bytes, word, codes),
            Self::Integer(5) => integers::<5>(bytes, word, codes),
            Self::Integer(6) => integers::<6>(bytes, word, codes),
            Self::Integer(7) => integers::<7>(bytes, word, codes),
            Self::Integer(_) => integers::<8>(bytes, word, codes),
            Self::Float32 => floats(bytes.as_chunks().0.iter().map(|&x| f32::from_le_bytes(x).into()), word, codes)?,
            Self::Float64 => floats(bytes.as_chunks().0.iter().map(|&x| f64::from_le_bytes(x)), word, codes)?,
        }
        Ok(())
    }
}

/// A two's complement word, with a count of the values that did not fit it.
#[derive(Debug)]
pub(super) struct Word {
    pub(super) bits: u32,
    pub(super) clipped: u64,
}

impl Word {
    pub(super) fn new(bits: u32) -> Self {
        Self { bits, clipped: 0 }
    }

    #[inline]
    pub(super) fn clamp(&mut self, code: i64) -> i64 {
        let full_scale = 1 << (self.bits - 1);
        let clamped = code.max(-full_scale).min(full_scale - 1);
        self.clipped += u64::from(clamped != code);
        clamped
    }

    /// The nearest code to a sample whose full scale is `i64`'s. Ties go to even, so rounding adds no offset.
    #[inline]
    pub(super) fn round(&mut self, sample: i64) -> i64 {
        let shift = 64 - self.bits;
        let (floor, rest) = (sample >> shift, sample & ((1 << shift) - 1));
        self.clamp(floor + i64::from(rest + (floor & 1) > 1 << (shift - 1)))
    }
}

/// Appends `codes` of `bits` bits, left-justified in samples of `size` bytes.
pub(super) fn encode_integers(codes: impl Iterator<Item = i64>, bits: u32, size: usize, bytes: &mut Vec<u8>) {
    let shift = 8 * size as u32 - bits;
    let offset = if size == 1 { 0x80 } else { 0 };
    for code in codes {
        // A copy of fixed length is much faster than one of `size` bytes.
        bytes.extend_from_slice(&((code << shift) ^ offset).to_le_bytes());
        bytes.truncate(bytes.len() - (8 - size));
    }
}

fn integers<const SIZE: usize>(bytes: &[u8], word: &mut Word, codes: &mut Vec<i64>) {
    let offset = if SIZE == 1 { i64::MIN } else { 0 };
    codes.extend(bytes.as_chunks::<SIZE>().0.iter().map(|sample| {
        let mut justified = [0; 8];
        justified[8 - SIZE..].copy_from_slice(sample);
        word.round(i64::from_le_bytes(justified) ^ offset)
    }));
}

fn floats(samples: impl Iterator<Item = f64>, word: &mut Word, codes: &mut Vec<i64>) -> Result<(), usize> {
    let full_scale = (1u64 << (word.bits - 1)) as f64;
    for (index, sample) in samples.enumerate() {
        if sample.is_nan() {
            return Err(index);
        }
        codes.push(word.clamp((sample * full_scale).round_ties_even() as i64));
    }
    Ok(())
}

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// Independent, repeatable random numbers for each use of one seed.
pub(crate) fn generator(seed: u64, stream: u64) -> ChaCha8Rng {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    generator.set_stream(stream);
    generator
}

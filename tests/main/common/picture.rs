use serde_json::Value;
use std::path::Path;

pub struct Picture {
    pub width: usize,
    pub height: usize,
    /// Rows from the top.
    pub pixels: Vec<[u8; 4]>,
    /// What `--stats` wrote.
    pub stats: Value,
}

impl Picture {
    pub fn read(png: &Path) -> Self {
        let mut decoder = png::Decoder::new(std::io::BufReader::new(std::fs::File::open(png).unwrap()));
        decoder.set_transformations(png::Transformations::normalize_to_color8() | png::Transformations::ALPHA);
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        let pixels = bytes.chunks(frame.color_type.samples()).map(|samples| match *samples {
            [grey, alpha] => [grey, grey, grey, alpha],
            _ => samples.try_into().unwrap(),
        });
        let (width, height) = (frame.width as usize, frame.height as usize);
        Self { width, height, pixels: pixels.collect(), stats: Value::Null }
    }

    pub fn at(&self, column: usize, row: usize) -> [u8; 4] {
        self.pixels[row * self.width + column]
    }

    /// The centres of the pixels whose colour passes `test`.
    pub fn find(&self, test: impl Fn([u8; 4]) -> bool) -> Vec<glam::DVec2> {
        let center = |index: usize| glam::dvec2((index % self.width) as f64, (index / self.width) as f64) + 0.5;
        (0..self.pixels.len()).filter(|index| test(self.pixels[*index])).map(center).collect()
    }

    /// For each pixel, the greatest difference of any channel.
    fn differences(&self, other: &Self) -> impl Iterator<Item = u8> {
        assert_eq!((self.width, self.height), (other.width, other.height));
        let greatest = |(a, b): (&[u8; 4], &[u8; 4])| (0..4).map(|at| a[at].abs_diff(b[at])).fold(0, u8::max);
        self.pixels.iter().zip(&other.pixels).map(greatest)
    }

    /// How many pixels differ by more than `levels`.
    pub fn differing(&self, other: &Self, levels: u8) -> usize {
        self.differences(other).filter(|difference| *difference > levels).count()
    }

    pub fn mean_difference(&self, other: &Self) -> f64 {
        self.differences(other).map(f64::from).sum::<f64>() / self.pixels.len() as f64
    }

    pub fn stat(&self, name: &str) -> f64 {
        self.stats[name].as_f64().unwrap()
    }
}

//! Pictures of the rooms in a render: their slices from above, with x to the right and y upward.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;

use super::Renderer;
use crate::draft;
use crate::engine::Picture;
use crate::scene::Notice;

/// The pixels along a picture's longer side.
const PIXELS: usize = 640;
/// Still air, high and low pressure, and what is not air.
const STILL: [f32; 3] = [16.0, 18.0, 24.0];
const HIGH: [f32; 3] = [255.0, 176.0, 64.0];
const LOW: [f32; 3] = [64.0, 184.0, 255.0];
const SOLID: [u8; 3] = [92, 96, 104];
/// Full colour is for the highest pressure lately, but never for less than this share of the highest so far.
const DEEPEST: f32 = 1e-3;
/// From one picture to the next, that falls by at most this factor.
const RECOVERY: f32 = 0.7;

pub(super) struct Album<'a> {
    folder: &'a Path,
    /// So many are taken, at even steps up to the last of so many frames.
    count: u64,
    frames: u64,
    taken: u64,
    /// For each room: the pressure that has full colour, and the highest so far.
    scales: HashMap<String, [f32; 2]>,
}

impl<'a> Album<'a> {
    pub(super) fn new(folder: &'a Path, count: u64, frames: u64) -> anyhow::Result<Self> {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
        Ok(Self { folder, count: count.min(frames), frames, taken: 0, scales: HashMap::new() })
    }

    /// The frame of the next picture.
    pub(super) fn due(&self) -> Option<u64> {
        (self.taken < self.count).then(|| (self.taken + 1) * self.frames / self.count)
    }

    pub(super) fn take(&mut self, renderer: &mut Renderer) -> anyhow::Result<()> {
        self.taken += 1;
        for mut picture in renderer.scene.slices(PIXELS) {
            renderer.engine.draw(&mut picture);
            // A room that has yet to reach the engine is still.
            picture.values.resize(picture.columns * picture.rows, 0.0);
            let peak = picture.values.iter().fold(0.0, |peak, value| value.abs().max(peak));
            let [scale, highest] = self.scales.entry(picture.name.clone()).or_default();
            *highest = highest.max(peak);
            *scale = peak.max(RECOVERY * *scale).max(DEEPEST * *highest).max(f32::MIN_POSITIVE);
            let scale = *scale;
            let mut png = Vec::new();
            encode(&picture, scale, &mut png)?;
            draft::write_in_haste(&self.path(&picture.name, self.taken), &png)?;
        }
        Ok(())
    }

    fn path(&self, room: &str, number: u64) -> PathBuf {
        self.folder.join(format!("{room}-{number:05}.png"))
    }

    pub(super) fn warning(self) -> Option<Notice> {
        if self.scales.is_empty() {
            return Some(Notice::Warning("there is no room, so no picture was saved".to_owned()));
        }
        let older =
            self.scales.keys().map(|room| self.path(room, self.taken + 1)).filter(|path| path.exists()).min()?;
        Some(Notice::Warning(format!("{} and any after it are left from an earlier render", older.display())))
    }
}

fn encode(picture: &Picture, scale: f32, file: impl Write) -> Result<(), png::EncodingError> {
    let colour = |value: &f32| {
        // The power shows a wave that has spread, beside the strong one at its source.
        let (full, share) = (if *value > 0.0 { HIGH } else { LOW }, (value.abs() / scale).powf(0.6));
        if value.is_nan() {
            SOLID
        } else {
            [0, 1, 2].map(|part| (STILL[part] + share * (full[part] - STILL[part])) as u8)
        }
    };
    let pixels: Vec<u8> = picture.values.chunks(picture.columns).rev().flatten().flat_map(colour).collect();
    let mut encoder = png::Encoder::new(file, picture.columns as u32, picture.rows as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()
}

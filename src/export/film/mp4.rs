//! MP4, by piping frames to ffmpeg.

use super::encoder::{Encoder, Frame, Reel, png_bytes};
use crate::error::{Error, Result};
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::process::{Child, Command, Stdio};

/// What every player takes: even sides, and 4:2:0 in the colours of HD television.
const PLAYABLE: &str = "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white,scale=out_color_matrix=bt709 -pix_fmt yuv420p \
    -colorspace bt709 -color_primaries bt709 -color_trc bt709 -crf 18 -q:v 2 -movflags +faststart -f mp4";

pub(super) struct Mp4 {
    ffmpeg: Running,
    /// What ffmpeg has to say. A pipe could fill up and stall it.
    log: File,
    reel: Reel,
}

/// Stops the program when it is dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Either fails only if it has ended already.
        let _ = (self.0.kill(), self.0.wait());
    }
}

pub(super) fn check() -> Result<()> {
    Command::new("ffmpeg").arg("-version").stdin(Stdio::null()).output().map(drop).map_err(missing)
}

fn missing(cause: std::io::Error) -> Error {
    Error::new(format!("MP4 is written by the program ffmpeg, which did not start: {cause}"))
        .mend("install ffmpeg and put it on the PATH, or write a .gif, an .apng or a folder of frames")
}

impl Mp4 {
    pub fn start(reel: Reel) -> Result<Self> {
        let log = tempfile::tempfile().map_err(|error| reel.fault(error))?;
        // An absolute path cannot be taken for an option or a protocol.
        let draft = std::path::absolute(reel.file.draft_path()).map_err(|error| reel.fault(error))?;
        let input =
            format!("-f rawvideo -pix_fmt rgb24 -s {}x{} -framerate {} -i -", reel.size.x, reel.size.y, reel.fps);
        let ffmpeg = Command::new("ffmpeg")
            .args(["-v error -y", &input, PLAYABLE].iter().flat_map(|words| words.split_whitespace()))
            .arg(draft)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(log.try_clone().map_err(|error| reel.fault(error))?)
            .spawn();
        Ok(Self { ffmpeg: Running(ffmpeg.map_err(missing)?), log, reel })
    }

    /// Closes ffmpeg's input and waits for it.
    fn end(&mut self) -> Result<()> {
        let status = self.ffmpeg.0.wait().map_err(|error| self.reel.fault(error))?;
        let mut said = String::new();
        // The status alone will do, if the log cannot be read.
        let _ = self.log.rewind().and_then(|()| self.log.read_to_string(&mut said));
        if status.success() {
            Ok(())
        } else {
            Err(self.reel.fault(format!("ffmpeg failed ({status}): {}", said.trim())))
        }
    }
}

impl Encoder for Mp4 {
    fn add(&mut self, frame: Frame) -> Result<()> {
        match self.ffmpeg.0.stdin.as_mut().map(|input| input.write_all(&png_bytes(frame, true))) {
            Some(Ok(())) => Ok(()),
            _ => self.end().and_then(|()| Err(self.reel.fault("ffmpeg ended before the last frame"))),
        }
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.end()?;
        self.reel.file.commit()
    }
}

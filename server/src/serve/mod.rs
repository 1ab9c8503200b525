//! The live server.
//!
//! Four kinds of thread pass messages, and share nothing else:
//!
//! ```text
//! network ── packets ──▶ conductor (owns the scene) ── plans and events ──▶ audio
//!    ▲                      │    ▲                                            │
//!    └────── replies ───────┘    └──── files ────▶ disk ◀──── recording ──────┘
//! ```

mod agenda;
mod audience;
mod clock;
mod conductor;
mod disk;
mod folder;
pub(crate) mod log;
mod recorder;
mod requests;
mod sounds;
mod turns;

use std::io::Write;
use std::net::SocketAddr;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use thrum_protocol::Patch;

use crate::audio::{self, Callback, Vitals};
use crate::net::{Inbox, Network, Sockets};
use crate::scene::{self, Scene};
use crate::sound::Library;
use agenda::{Agenda, Score};
use audience::Audience;
use conductor::Conductor;
use disk::Disk;
use folder::Folder;
use sounds::Origin;

/// How long a back end has to make its first callback.
const START_TIMEOUT: Duration = Duration::from_secs(10);

pub(crate) struct Options<'a> {
    pub(crate) patch: Option<&'a Path>,
    pub(crate) address: SocketAddr,
    pub(crate) audio: audio::Choice,
    pub(crate) channels: Option<usize>,
    pub(crate) inputs: Option<usize>,
    pub(crate) name: &'a str,
    pub(crate) dir: &'a Path,
    pub(crate) threads: usize,
}

/// Serves until a signal or `/quit`, or until the audio fails.
pub(crate) fn run(options: Options) -> Result<()> {
    let folder = Folder::new(options.dir)?;
    let mut patch = options.patch.map(Patch::read).transpose()?.unwrap_or_default();
    let channels = options.channels.unwrap_or_else(|| Scene::channels_for(&patch));
    let wishes = audio::Wishes { client_name: options.name, channels, inputs: options.inputs };
    let backend = audio::open(options.audio, &wishes)?;
    let format = backend.format();

    // The patch is checked in full before any port opens.
    let samplerate = f64::from(format.samplerate);
    let (mut scene, mut engine) = Scene::new(scene::Options {
        samplerate,
        channels: format.channels,
        inputs: format.inputs,
        ..Default::default()
    });
    let file = options.patch.unwrap_or(Path::new(""));
    let mut library = Library::new(samplerate);
    let sounds = sounds::of_patch(&mut patch, file, Origin::CommandLine, &folder, &mut library);
    scene.offer(sounds.clone());
    let (_, cues) = scene.load(&patch, None, 0).map_err(|error| error.in_file(file))?;
    scene.offer(Default::default());
    drop(patch);

    let sockets = Sockets::bind(options.address.ip(), options.address.port())?;
    let overflows = sockets.overflow_counter();
    let (inbox, events) = Inbox::new();
    let network = Network::start(sockets, inbox.clone(), options.name)?;
    if !network.osc.ip().is_loopback() {
        tracing::warn!("anyone who can reach {} can play this server and use the files in its --dir", network.osc);
    }

    engine.employ(audio::workers::start(&*backend, options.threads)?);
    let latency = engine.latency();
    let (callback, tap) = Callback::new(engine, format);
    let vitals = callback.vitals();
    let _stream = backend.start(callback)?;
    wait_for_first_callback(&vitals)?;
    tracing::info!("{} audio: {} channels at {} Hz", format.backend, format.channels, format.samplerate);

    let mut conductor = Conductor {
        scene,
        format,
        threads: options.threads,
        agenda: Agenda::new(vitals.clone(), samplerate, latency),
        vitals,
        audience: Audience::new(network.datagrams.clone()),
        disk: Disk::start(folder, library, tap, format, inbox.clone())?,
        inbox,
        overflows,
        turns: Default::default(),
        dropped: 0,
    };
    conductor.start_score(cues, sounds, Score { file: file.to_owned(), from: None });
    // Whoever started the server may have stopped listening, which is no reason to stop playing.
    let _ =
        writeln!(std::io::stdout(), "thrum ready osc={} http={} audio={}", network.osc, network.http, format.backend);
    conductor.run(&events)
}

fn wait_for_first_callback(vitals: &Vitals) -> Result<()> {
    let began = Instant::now();
    while vitals.now() == 0 && vitals.failure().is_none() {
        ensure!(began.elapsed() < START_TIMEOUT, "the audio has not started after {} s", START_TIMEOUT.as_secs());
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok(())
}

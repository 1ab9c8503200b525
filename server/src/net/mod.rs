//! The sockets. They run on a tokio thread of their own, so a busy scene never stops them being
//! read, and they only move bytes: whole packets in to the [`Inbox`], and out through a [`Peer`].

mod accept;
mod http;
mod inbox;
mod page;
mod peer;
mod sockets;
mod tcp;
mod udp;

use std::net::SocketAddr;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::sync::oneshot;

pub(crate) use inbox::{Event, Inbox, Packet};
pub(crate) use page::Summary;
pub(crate) use peer::{Datagrams, Peer};
pub(crate) use sockets::Sockets;

/// How long the last replies have to leave when the server stops.
const LAST_REPLIES: Duration = Duration::from_millis(20);

/// The network thread, which ends when this is dropped.
pub(crate) struct Network {
    pub(crate) osc: SocketAddr,
    pub(crate) http: SocketAddr,
    pub(crate) datagrams: Datagrams,
    stop: Option<oneshot::Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Network {
    pub(crate) fn start(sockets: Sockets, inbox: Inbox, name: &str) -> Result<Self> {
        let (osc, http) = (sockets.udp.local_addr()?, sockets.http.local_addr()?);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let (outbox, replies) = peer::Outbox::new(udp::OUTBOX_BYTES);
        {
            let _context = runtime.enter();
            let site = http::Site { name: name.to_owned(), osc, inbox: inbox.clone() };
            runtime.spawn(udp::serve(sockets.udp.try_into()?, inbox.clone(), outbox.clone(), replies));
            runtime.spawn(tcp::serve(sockets.tcp.try_into()?, inbox.clone()));
            runtime.spawn(http::serve(sockets.http.try_into()?, site));
            forward_signals(&inbox).context("cannot catch signals")?;
        }
        let (stop, stopped) = oneshot::channel();
        let thread = thread::Builder::new().name("network".into()).spawn(move || {
            runtime.block_on(async {
                let _ = stopped.await;
                tokio::time::sleep(LAST_REPLIES).await;
            });
        })?;
        Ok(Self { osc, http, datagrams: Datagrams(outbox), stop: Some(stop), thread: Some(thread) })
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        self.stop.take();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

fn forward_signals(inbox: &Inbox) -> std::io::Result<()> {
    #[cfg(unix)]
    let signals = {
        use tokio::signal::unix::{SignalKind, signal};
        [signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]
    };
    #[cfg(windows)]
    let signals = [tokio::signal::windows::ctrl_c()?];

    for mut signal in signals {
        let inbox = inbox.clone();
        tokio::spawn(async move {
            signal.recv().await;
            inbox.request_stop();
        });
    }
    Ok(())
}

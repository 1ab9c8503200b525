//! `thrum send`

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, UdpSocket};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use thrum_protocol::limits::PACKET_BYTES;
use thrum_protocol::osc::{self, Deframer, Framing};
use thrum_protocol::quote;

use super::serve::DEFAULT_PORT;

/// How long a server has to show that it is there, and then to finish, which may take a large load.
const GREETING_TIMEOUT: Duration = Duration::from_secs(1);
const REPLY_TIMEOUT: Duration = Duration::from_secs(30);

/// The id of the `/sync` that marks the end of the replies. No user is likely to choose it.
const END_ID: i32 = i32::MIN + 1;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The server's OSC port
    #[arg(long, default_value_t = DEFAULT_PORT)]
    port: u16,
    /// The server's IP address
    #[arg(long, default_value = "127.0.0.1")]
    host: IpAddr,
    /// Use TCP, not UDP
    #[arg(long)]
    tcp: bool,
    /// An OSC address, such as /pluck
    address: String,
    /// Its arguments; each that reads as a number is sent as one
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    arguments: Vec<String>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    ensure!(args.address.starts_with('/'), "{} is not an OSC address: it must start with /", quote(&args.address));
    let server = SocketAddr::new(args.host, args.port);
    let silent = || format!("no server answers at {server}; start one with `thrum serve`");

    // UDP replies go to the host's `/notify` port once it has one. Those on TCP always come back.
    let udp = if args.tcp || args.address == "/notify" { None } else { Link::udp(server).ok() };
    let mut link = udp.map_or_else(|| Link::tcp(server), Ok).ok().with_context(silent)?;
    link.send(&osc::encode_words(&args.address, &args.arguments)).context("cannot send the message")?;
    // After `/quit` there may be nobody to send this to.
    let _ = link.send(&end_marker());

    let mut failures = Vec::new();
    loop {
        let packet = link.receive().with_context(|| format!("the server at {server} has stopped answering"))?;
        let line = osc::render(&packet);
        if line == format!("/synced {END_ID}") {
            break;
        }
        match line.strip_prefix("/fail ") {
            Some(failure) => failures.push(failure.trim_start().to_owned()),
            // A pipe that closes early, as into `head`, is no failure.
            None => drop(writeln!(io::stdout(), "{line}")),
        }
        if line == "/done /quit" {
            break;
        }
    }
    if !failures.is_empty() {
        bail!(failures.join("\n"));
    }
    Ok(())
}

fn end_marker() -> Vec<u8> {
    osc::encode_words("/sync", &[END_ID.to_string()])
}

enum Link {
    Udp(UdpSocket),
    Tcp { stream: TcpStream, deframer: Deframer, packets: VecDeque<Vec<u8>> },
}

impl Link {
    /// Succeeds only if the server's replies come back this way.
    fn udp(server: SocketAddr) -> io::Result<Self> {
        let local: IpAddr = match server.ip() {
            loopback if loopback.is_loopback() => loopback,
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let socket = UdpSocket::bind((local, 0))?;
        socket.connect(server)?;
        socket.set_read_timeout(Some(GREETING_TIMEOUT))?;
        socket.send(&end_marker())?;
        socket.recv(&mut vec![0; PACKET_BYTES])?;
        socket.set_read_timeout(Some(REPLY_TIMEOUT))?;
        Ok(Self::Udp(socket))
    }

    fn tcp(server: SocketAddr) -> io::Result<Self> {
        let stream = TcpStream::connect_timeout(&server, GREETING_TIMEOUT)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(REPLY_TIMEOUT))?;
        Ok(Self::Tcp { stream, deframer: Deframer::new(), packets: VecDeque::new() })
    }

    fn send(&mut self, packet: &[u8]) -> io::Result<()> {
        match self {
            Self::Udp(socket) => socket.send(packet).map(drop),
            Self::Tcp { stream, .. } => stream.write_all(&Framing::Prefix.frame(packet)),
        }
    }

    fn receive(&mut self) -> Result<Vec<u8>> {
        let mut buffer = [0; PACKET_BYTES];
        match self {
            Self::Udp(socket) => Ok(socket.recv(&mut buffer).map(|length| buffer[..length].to_vec())?),
            Self::Tcp { stream, deframer, packets } => loop {
                if let Some(packet) = packets.pop_front() {
                    return Ok(packet);
                }
                let length = stream.read(&mut buffer)?;
                ensure!(length > 0, "it closed the connection");
                let mut input = &buffer[..length];
                while let Some(packet) = deframer.next_packet(&mut input)? {
                    packets.push_back(packet);
                }
            },
        }
    }
}

//! A proxy in front of the server, which tampers with requests and drops replies.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

#[derive(Clone, Copy)]
pub enum Behaviour {
    /// The server carries out every request, but about one reply in so many never arrives.
    DropReplies(u64),
    /// The second of two conditional puts is told that it succeeded, as by an old server.
    IgnoreConditions,
}

pub struct Proxy {
    pub port: u16,
    dropped: Arc<AtomicU64>,
}

impl Proxy {
    /// Serves until the process ends.
    pub fn start(server: u16, behaviour: Behaviour) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let proxy = Self { port: listener.local_addr().unwrap().port(), dropped: Arc::default() };
        let dropped = Arc::clone(&proxy.dropped);
        let mut rng = fastrand::Rng::with_seed(1);
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let drops = matches!(behaviour, Behaviour::DropReplies(n) if rng.u64(..n) == 0);
                let dropped = Arc::clone(&dropped);
                thread::spawn(move || -> io::Result<()> {
                    let (is_put, mut reply) = forward(&client, server)?;
                    if drops {
                        dropped.fetch_add(is_put.into(), Relaxed);
                        return Ok(());
                    }
                    if matches!(behaviour, Behaviour::IgnoreConditions)
                        && reply.starts_with(b"HTTP/1.1 412")
                    {
                        reply =
                            b"HTTP/1.1 200 OK\r\netag: \"0\"\r\nconnection: close\r\n\r\n".into();
                    }
                    (&client).write_all(&reply)
                });
            }
        });
        proxy
    }

    pub fn dropped_put_replies(&self) -> u64 {
        self.dropped.load(Relaxed)
    }
}

/// Passes on one request, and asks that the connection end with its reply.
fn forward(client: &TcpStream, server: u16) -> io::Result<(bool, Vec<u8>)> {
    let mut client = BufReader::new(client);
    let head =
        client.by_ref().lines().take_while(|line| line.as_ref().is_ok_and(|l| !l.is_empty()));
    let head = head.collect::<io::Result<Vec<_>>>()?;
    let body_len = head.iter().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let mut request = format!("{}\r\nconnection: close\r\n\r\n", head.join("\r\n")).into_bytes();
    client.take(body_len.unwrap_or(0)).read_to_end(&mut request)?;

    let mut server = TcpStream::connect((Ipv4Addr::LOCALHOST, server))?;
    server.write_all(&request)?;
    let mut reply = Vec::new();
    server.read_to_end(&mut reply)?;
    Ok((request.starts_with(b"PUT "), reply))
}

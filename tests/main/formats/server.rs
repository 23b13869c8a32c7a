//! A web server on loopback that serves a folder, as well or as badly as a test asks.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    Sound,
    Slow,
    NoRanges,
    Status(u16),
    /// Hangs up halfway through the body.
    Cut,
    /// Never answers.
    Silent,
    /// Sends the first bytes, whichever are asked for.
    WrongRange,
}

#[derive(Clone)]
pub struct Request {
    /// The request line and the headers, in lower case.
    pub head: String,
    pub bytes_sent: u64,
}

pub struct Server {
    address: SocketAddr,
    log: Arc<Mutex<Vec<Request>>>,
    is_stopped: Arc<AtomicBool>,
}

impl Server {
    /// `manner` says how to answer each request, counted from 0.
    pub fn new(folder: PathBuf, manner: impl Fn(usize) -> Manner + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { address: listener.local_addr().unwrap(), log: Arc::default(), is_stopped: Arc::default() };
        let (log, is_stopped) = (server.log.clone(), server.is_stopped.clone());
        std::thread::spawn(move || {
            let streams = listener.incoming().flatten().take_while(|_| !is_stopped.load(Ordering::SeqCst));
            for (number, stream) in streams.enumerate() {
                let (folder, log, manner) = (folder.clone(), log.clone(), manner(number));
                std::thread::spawn(move || answer(stream, &folder, manner, &log));
            }
        });
        server
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}/{path}", self.address)
    }

    /// The requests since this was last called.
    pub fn take_requests(&self) -> Vec<Request> {
        std::mem::take(&mut self.log.lock().unwrap())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::SeqCst);
        // Wakes the listener, so that it sees the flag.
        drop(TcpStream::connect(self.address));
    }
}

fn answer(mut stream: TcpStream, folder: &Path, manner: Manner, log: &Mutex<Vec<Request>>) -> io::Result<()> {
    let lines = BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let head = Vec::from_iter(lines).join("\n").to_lowercase();
    let path = head.split([' ', '?']).nth(1).unwrap_or_default().trim_start_matches('/');
    let range = head.lines().find_map(|line| line.strip_prefix("range: bytes=")?.split_once('-'));
    let (mut body, mut headers) = (Vec::new(), String::new());
    let status = match (manner, File::open(folder.join(path))) {
        (Manner::Status(status), _) => status,
        (_, Err(_)) => 404,
        (_, Ok(mut file)) => {
            let (length, modified) = (file.metadata()?.len(), file.metadata()?.modified()?);
            let range = range.filter(|_| manner != Manner::NoRanges);
            let (first, last) = range.map_or((0, length), |(a, b)| (a.parse().unwrap(), b.parse().unwrap()));
            let (first, last) = if manner == Manner::WrongRange { (0, last - first) } else { (first, last) };
            file.seek(SeekFrom::Start(first))?;
            file.take(last + 1 - first).read_to_end(&mut body)?;
            headers = format!("ETag: \"{modified:?}\"\r\n");
            if range.is_some() {
                headers += &format!("Content-Range: bytes {first}-{}/{length}\r\n", last.min(length - 1));
            }
            if range.is_some() { 206 } else { 200 }
        }
    };
    log.lock().unwrap().push(Request { head, bytes_sent: body.len() as u64 });
    match manner {
        Manner::Silent => return stream.read_to_end(&mut Vec::new()).map(drop),
        Manner::Slow => std::thread::sleep(Duration::from_millis(100)),
        _ => {}
    }
    let head =
        format!("HTTP/1.1 {status} Status\r\n{headers}Content-Length: {}\r\nConnection: close\r\n\r\n", body.len());
    stream.write_all(head.as_bytes())?;
    stream.write_all(&body[..if manner == Manner::Cut { body.len() / 2 } else { body.len() }])
}

//! Drops a file on the editor as a file manager does, by version 5 of the XDND protocol.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ClientMessageEvent, ConnectionExt as _, EventMask, PropMode, SELECTION_NOTIFY_EVENT,
    SelectionNotifyEvent, SelectionRequestEvent,
};
use x11rb::wrapper::ConnectionExt as _;

use super::Window;

const VERSION: u32 = 5;
const PATIENCE: Duration = Duration::from_secs(30);

fn uri(path: &Path) -> String {
    let escaped = |byte: &u8| match byte {
        b'/' | b'.' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => char::from(*byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let path: String = path.as_os_str().as_encoded_bytes().iter().map(escaped).collect();
    format!("file://{path}\r\n")
}

impl Window {
    fn atom(&self, name: &str) -> Result<u32> {
        Ok(self.display.intern_atom(false, name.as_bytes())?.reply()?.atom)
    }

    /// Returns once the editor has said that it took them.
    pub fn drop_files(&self, paths: &[&Path]) -> Result<()> {
        let editor = *self
            .display
            .query_tree(self.id)?
            .reply()?
            .children
            .first()
            .context("there is no editor")?;
        let send = |name: &str, [a, b, c, d]: [u32; 4]| -> Result<()> {
            let message =
                ClientMessageEvent::new(32, editor, self.atom(name)?, [self.id, a, b, c, d]);
            Ok(self.display.send_event(false, editor, EventMask::NO_EVENT, message)?.check()?)
        };
        self.display.set_selection_owner(
            self.id,
            self.atom("XdndSelection")?,
            x11rb::CURRENT_TIME,
        )?;
        send("XdndEnter", [VERSION << 24, self.atom("text/uri-list")?, 0, 0])?;
        send(
            "XdndPosition",
            [0, 300 << 16 | 300, x11rb::CURRENT_TIME, self.atom("XdndActionCopy")?],
        )?;
        let start = Instant::now();
        let mut is_dropped = false;
        loop {
            ensure!(start.elapsed() < PATIENCE, "the editor did not take the drop");
            match self.display.poll_for_event()? {
                Some(Event::SelectionRequest(request)) => self.hand_over(&request, paths)?,
                Some(Event::ClientMessage(message))
                    if message.type_ == self.atom("XdndFinished")? =>
                {
                    return Ok(());
                }
                Some(Event::ClientMessage(status))
                    if status.data.as_data32()[1] & 1 == 1 && !is_dropped =>
                {
                    is_dropped = true;
                    send("XdndDrop", [0, x11rb::CURRENT_TIME, 0, 0])?;
                }
                _ => std::thread::sleep(Duration::from_millis(5)),
            }
        }
    }

    fn hand_over(&self, request: &SelectionRequestEvent, paths: &[&Path]) -> Result<()> {
        let SelectionRequestEvent { time, requestor, selection, target, property, .. } = *request;
        let list: String = paths.iter().map(|path| uri(path)).collect();
        self.display.change_property8(
            PropMode::REPLACE,
            requestor,
            property,
            target,
            list.as_bytes(),
        )?;
        let response_type = SELECTION_NOTIFY_EVENT;
        let notice = SelectionNotifyEvent {
            response_type,
            sequence: 0,
            time,
            requestor,
            selection,
            target,
            property,
        };
        Ok(self.display.send_event(false, requestor, EventMask::NO_EVENT, notice)?.check()?)
    }
}

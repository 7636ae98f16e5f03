//! One end's side of the exchange, whatever its messages are.

use std::hash::{BuildHasher, RandomState};
use std::time::SystemTime;

use ami_derive::Params;
use ami_dsp::{Init, Stream};
use ami_format::ami::Role;
use ami_format::tree::Tree;

use super::letter::{Letter, State};
use super::mailbox::{CONTESTED, Mailbox};

/// A partner counts as absent after this many calls and this many message intervals without its word.
const PATIENCE_CALLS: u32 = 4;
const PATIENCE_INTERVALS: f64 = 2.0;

#[derive(Debug, Params)]
pub(super) struct Session {
    /// The protocol of the back channel.
    #[ami(reserved = BCI_Protocol)]
    pub protocol: String,
    /// The start of the names of the back channel's files, which the simulator fills in.
    #[ami(reserved = BCI_ID, default = "training")]
    id: String,
    /// Off or Training going in, and how training stands coming out.
    #[ami(reserved = BCI_State)]
    pub state: State,
    /// How training stands, in words.
    #[ami(usage = Out, safeguard, default = "off")]
    status: String,
    #[ami(skip)]
    line: Option<Line>,
}

/// What exists only in a model that was told to train.
#[derive(Debug)]
struct Line {
    mailbox: Mailbox,
    role: Role,
    interval_ui: f64,
    /// What this end wrote last.
    own: Letter,
    /// Whether the partner has answered to this end's token.
    is_paired: bool,
    /// For a receiver the reply, and for a transmitter its own, is still to come.
    is_open: bool,
    last_call: Option<u64>,
    /// The calls, and the position since which, it has waited.
    waited: (u32, u64),
    /// What it last found in place of its partner's letter.
    oddity: Option<&'static str>,
}

/// A search tries copies of a chain, and those must not speak.
impl Clone for Session {
    fn clone(&self) -> Self {
        Self {
            protocol: self.protocol.clone(),
            id: String::new(),
            state: State::Off,
            status: String::new(),
            line: None,
        }
    }
}

impl Session {
    pub(super) fn start(&mut self, role: Role, protocol: &str, interval_ui: u32, init: &mut Init) {
        if self.state != State::Training {
            self.state = State::Off;
            return;
        }

        match self.open(role, protocol, interval_ui) {
            Ok(()) => self.status = "waiting for the partner".into(),
            Err(cause) => self.give_up(&cause),
        }
        if role == Role::Rx && self.state == State::Training {
            self.listen();
        }

        match &self.line {
            _ if self.state == State::Error => init.warn(&self.status),
            Some(line) if role == Role::Rx && line.own.addressee.is_empty() => {
                init.warn(line.absence(protocol))
            }
            _ => {}
        }
    }

    fn open(&mut self, role: Role, protocol: &str, interval_ui: u32) -> Result<(), String> {
        if self.protocol != protocol {
            return Err(format!(
                "BCI_Protocol is {}, but this model speaks only {protocol}",
                self.protocol
            ));
        }

        let mailbox = Mailbox::claim(&self.id, role)?;
        let token = RandomState::new().hash_one((std::process::id(), SystemTime::now()));
        let own = Letter {
            sender: format!("{token:016x}"),
            state: State::Training,
            ..Letter::default()
        };
        let text = own.to_text(protocol).map_err(|error| error.to_string())?;
        mailbox.write(&text)?;

        self.line = Some(Line {
            mailbox,
            role,
            interval_ui: interval_ui.into(),
            own,
            is_paired: false,
            is_open: false,
            last_call: None,
            waited: (0, 0),
            oddity: None,
        });
        Ok(())
    }

    /// Whether a receiver may send its next request.
    pub(super) fn is_ready(&self) -> bool {
        self.state == State::Training
            && self
                .line
                .as_ref()
                .is_some_and(|line| line.is_paired && !line.is_open)
    }

    /// A new message. The partner's file is read once in each of the simulator's calls.
    pub(super) fn receive(&mut self, stream: &Stream) -> Option<Tree> {
        if self.state != State::Training {
            return None;
        }
        let Some(line) = &mut self.line else {
            self.give_up("the model's init never called `start` on its training");
            return None;
        };
        if line.last_call.replace(stream.call_start()) == Some(stream.call_start()) {
            return None;
        }

        let message = self.listen();
        self.keep_patience(stream);
        message
    }

    fn listen(&mut self) -> Option<Tree> {
        let line = self.line.as_mut()?;
        if !line.is_paired && line.mailbox.is_contested() {
            self.give_up(CONTESTED);
            return None;
        }

        let letter = Letter::parse(&line.mailbox.read()?, &self.protocol)
            .inspect_err(|found| line.oddity = Some(found.description()))
            .ok()?;
        let is_for_this_end = letter.addressee == line.own.sender;

        if !line.is_paired {
            // A receiver greets any transmitter. A transmitter greets only a receiver that has named it.
            line.is_paired =
                is_for_this_end && (line.role == Role::Tx || letter.sender == line.own.addressee);
            if line.is_paired {
                self.status = "training".into();
            }
            if letter.sender != line.own.addressee && (line.role == Role::Rx || is_for_this_end) {
                line.own.addressee.clone_from(&letter.sender);
                self.post();
            }
        }

        let line = self.line.as_mut()?;
        if !(line.is_paired && is_for_this_end && letter.sender == line.own.addressee) {
            return None;
        }
        let is_new = match line.role {
            Role::Tx => !line.is_open && letter.sequence.checked_sub(1) == Some(line.own.sequence),
            _ => line.is_open && letter.sequence == line.own.sequence,
        };

        match letter.state {
            State::Error => self.give_up("the partner has given up"),
            State::Converged | State::Failed if line.role == Role::Tx => {
                self.end(letter.state, "the receiver has ended training")
            }
            _ if is_new && letter.message.is_some() => {
                line.is_open = line.role == Role::Tx;
                return letter.message;
            }
            _ => {}
        }
        None
    }

    fn keep_patience(&mut self, stream: &Stream) {
        let Some(line) = self.line.as_mut().filter(|_| self.state == State::Training) else {
            return;
        };
        let is_waiting = !line.is_paired || (line.role == Role::Rx && line.is_open);
        line.waited = if is_waiting {
            (line.waited.0.saturating_add(1), line.waited.1)
        } else {
            (0, stream.position())
        };

        let waited_ui =
            (stream.position() - line.waited.1) as f64 / stream.timing().samples_per_ui();
        if line.waited.0 >= PATIENCE_CALLS && waited_ui >= PATIENCE_INTERVALS * line.interval_ui {
            let cause = line.absence(&self.protocol);
            self.give_up(&cause);
        }
    }

    /// A receiver's next request, or a transmitter's reply to the last. It says whether that was its turn.
    pub(super) fn send(&mut self, message: Result<Tree, String>) -> bool {
        let Some(line) = self
            .line
            .as_mut()
            .filter(|line| line.is_paired && self.state == State::Training)
        else {
            return false;
        };
        if line.is_open != (line.role == Role::Tx) {
            return false;
        }

        match message {
            Ok(message) => {
                (line.own.sequence, line.own.message) =
                    (line.own.sequence.saturating_add(1), Some(message));
                line.is_open = line.role == Role::Rx;
                self.post();
            }
            Err(cause) => self.give_up(&format!("cannot send a message: {cause}")),
        }
        true
    }

    fn post(&mut self) {
        let Some(line) = &self.line else { return };
        if let Err(cause) = line
            .own
            .to_text(&self.protocol)
            .map_err(|error| error.to_string())
            .and_then(|text| line.mailbox.write(&text))
        {
            (self.state, self.status) = (State::Error, format!("{cause}; going on untrained"));
        }
    }

    /// Tells the partner, and touches no file after that until the model is closed.
    pub(super) fn end(&mut self, state: State, status: &str) {
        if self.state != State::Training {
            return;
        }
        if let Some(line) = &mut self.line {
            line.own.state = state;
        }

        self.post();
        (self.state, self.status) = (state, status.into());
    }

    pub(super) fn give_up(&mut self, cause: &str) {
        self.end(State::Error, &format!("{cause}; going on untrained"));
    }
}

impl Line {
    fn absence(&self, protocol: &str) -> String {
        let partner = if self.role == Role::Tx {
            "receiver"
        } else {
            "transmitter"
        };
        let found = self
            .oddity
            .map(|oddity| format!(", but there is {oddity}"))
            .unwrap_or_default();
        format!("no {partner} answers in the protocol {protocol}{found}")
    }
}

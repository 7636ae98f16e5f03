//! What an author writes against.

use ami_format::ami::Usage;
use ami_format::ami::reserved::Name;
use std::marker::PhantomData;

use ami_dsp::{Init, Stream};
use ami_format::ami::Role;
use ami_format::params::Params;
use ami_format::params::{Declare, Field, Node, Reader, Sink};

use super::letter::{State, decode, encode};
use super::session::Session;

/// A training protocol. Implement it for a unit struct that both models share.
pub trait Protocol {
    /// The value of BCI_Protocol. Start it with your company's name, and change it whenever the messages change.
    const NAME: &'static str;
    /// The UI that the receiver needs from one request to the next: BCI_Message_Interval_UI.
    const INTERVAL_UI: u32;
    /// The default of BCI_Training_UI, after which training has failed.
    const BUDGET_UI: u32;

    /// From the receiver: a struct with `#[derive(Params)]`, whose ranges a message must keep.
    type Request: Params;
    /// From the transmitter, likewise.
    type Reply: Params;
}

/// A transmitter's end of the back channel.
#[derive(Debug)]
pub struct TxTraining<P>(Session, PhantomData<fn() -> P>);

/// A receiver's end of the back channel.
#[derive(Debug)]
pub struct RxTraining<P> {
    session: Session,
    budget_ui: u32,
    protocol: PhantomData<fn() -> P>,
}

fn receive<M: Params>(session: &mut Session, stream: &Stream) -> Option<M> {
    let message = decode(&session.receive(stream)?);
    message
        .inspect_err(|cause| session.give_up(&format!("cannot understand the partner: {cause}")))
        .ok()
}

impl<P: Protocol> TxTraining<P> {
    /// Call it in `init`. Unless the simulator asks for training, nothing touches a file.
    pub fn start(&mut self, init: &mut Init) {
        self.0.start(Role::Tx, P::NAME, P::INTERVAL_UI, init);
    }

    /// Call it before each piece of the wave. It gives each request once, at the start of one of the simulator's calls.
    pub fn receive(&mut self, stream: &Stream) -> Option<P::Request> {
        receive(&mut self.0, stream)
    }

    /// Replies to the last request. Without one that waits for a reply, it sends nothing and says false.
    pub fn send(&mut self, reply: &P::Reply) -> bool {
        self.0.send(encode(reply))
    }
}

impl<P: Protocol> RxTraining<P> {
    /// Call it in `init`. Unless the simulator asks for training, nothing touches a file.
    pub fn start(&mut self, init: &mut Init) {
        self.session.start(Role::Rx, P::NAME, P::INTERVAL_UI, init);
    }

    /// Call it for each piece of the wave. It gives each reply once; the change it reports is still in the channel.
    pub fn receive(&mut self, stream: &Stream) -> Option<P::Reply> {
        if stream.position() as f64 >= f64::from(self.budget_ui) * stream.timing().samples_per_ui()
        {
            self.session
                .end(State::Failed, "BCI_Training_UI has run out; raise it");
        }
        receive(&mut self.session, stream)
    }

    /// Whether training is on, a transmitter listens, and no reply is due.
    pub fn is_ready(&self) -> bool {
        self.session.is_ready()
    }

    /// Sends a request. Unless it [is ready](Self::is_ready), it sends nothing and says false.
    pub fn send(&mut self, request: &P::Request) -> bool {
        self.session.send(encode(request))
    }

    /// Ends training as "Converged".
    pub fn converge(&mut self) {
        self.session.end(State::Converged, "converged");
    }

    /// Ends training as "Failed", with the reason for the parameter `status`.
    pub fn fail(&mut self, reason: &str) {
        self.session.end(State::Failed, reason);
    }
}

fn declare_session<P: Protocol>() -> Node {
    let session = Declare::<Session>::field("").description("Back-channel training.");
    session
        .with(
            "protocol",
            |session| &session.protocol,
            |protocol| protocol.default(P::NAME),
        )
        .finish()
}

impl<P: Protocol> Field for TxTraining<P> {
    fn declare() -> Node {
        declare_session::<P>()
    }

    fn read(reader: &mut Reader) -> Self {
        Self(Session::read(reader), PhantomData)
    }

    fn write(&self, sink: &mut dyn Sink) {
        self.0.write(sink);
    }
}

impl<P: Protocol> Field for RxTraining<P> {
    fn declare() -> Node {
        let count = |name: &str, usage: Usage, description: &str, default: u32| {
            Declare::<u32>::field("")
                .reserved(name, usage)
                .description(description)
                .default(default)
                .finish()
        };
        declare_session::<P>().followed_by(vec![
            count(
                Name::BCI_Message_Interval_UI.text(),
                Usage::Info,
                "The UI from one message to the next.",
                P::INTERVAL_UI,
            ),
            count(
                Name::BCI_Training_UI.text(),
                Usage::In,
                "The UI that training may take.",
                P::BUDGET_UI,
            ),
        ])
    }

    fn read(reader: &mut Reader) -> Self {
        let (session, _interval_ui) = (Session::read(reader), u32::read(reader));
        Self {
            session,
            budget_ui: u32::read(reader),
            protocol: PhantomData,
        }
    }

    fn write(&self, sink: &mut dyn Sink) {
        self.session.write(sink);
        P::INTERVAL_UI.write(sink);
        self.budget_ui.write(sink);
    }
}

// Derived, these would ask the protocol's own type to be Clone. A copy does not train.
impl<P> Clone for TxTraining<P> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<P> Clone for RxTraining<P> {
    fn clone(&self) -> Self {
        Self {
            session: self.session.clone(),
            ..*self
        }
    }
}

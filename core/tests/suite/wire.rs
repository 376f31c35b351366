use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use devns_core::wire::{Board, Client, Edit, Failure, Port, Refusal, serve_with};
use devns_core::{Algorithm, AllMethods, Kernel, Methods, Settings};

use crate::conformance::best;
use crate::methods::Annealing;
use crate::model::{Dice, Model, assortment};
use crate::replicated::Replicated;

/// One end of a line that damages about one byte in `noise`.
struct End {
    out: Sender<u8>,
    incoming: Receiver<u8>,
    early: Option<u8>,
    noise: Option<(Dice, usize)>,
}

impl End {
    fn put(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let hit = self.noise.as_mut().and_then(|(dice, rate)| dice.one_in(*rate).then(|| dice.below(24)));
            let sent = match hit {
                None => vec![byte],
                Some(bit @ 0..8) => vec![byte ^ 1 << bit],
                Some(8..16) => vec![],
                Some(extra) => vec![byte, extra as u8 - 16],
            };
            sent.into_iter().for_each(|byte| _ = self.out.send(byte));
        }
    }
}

impl Board for End {
    fn receive(&mut self) -> Option<u8> {
        self.early.take().or_else(|| self.incoming.try_recv().ok())
    }
    fn send(&mut self, bytes: &[u8]) {
        self.put(bytes);
    }
    fn idle(&mut self) -> bool {
        self.early = self.incoming.recv().ok();
        self.early.is_some()
    }
}

impl Port for End {
    type Error = ();
    fn send(&mut self, bytes: &[u8]) -> Result<(), ()> {
        self.put(bytes);
        Ok(())
    }
    fn receive(&mut self) -> Result<Option<u8>, ()> {
        let patience = if self.noise.is_some() { 30 } else { 2000 };
        Ok(self.incoming.recv_timeout(Duration::from_millis(patience)).ok())
    }
}

fn line(memory: usize, noise: Option<usize>) -> End {
    line_to::<AllMethods>(memory, noise)
}

fn line_to<M: Methods>(memory: usize, noise: Option<usize>) -> End {
    let ((to_board, at_board), (to_host, at_host)) = (channel(), channel());
    let end = |out, incoming, seed| End {
        out,
        incoming,
        early: None,
        noise: noise.map(|rate| (Dice::new(seed), rate)),
    };
    let mut board = end(to_host, at_board, 1);
    std::thread::spawn(move || serve_with::<M>(&mut board, &mut vec![0xa5; memory]));
    end(to_board, at_host, 2)
}

fn finish(
    client: &mut Client<impl Port<Error = ()>>,
    slots: usize,
) -> Result<Option<(Vec<u16>, u64)>, Failure<()>> {
    while client.progress()?.running {
        std::thread::sleep(Duration::from_millis(1));
    }
    let mut placement = vec![0; slots];
    Ok(client.best(&mut placement)?.cost.map(|cost| (placement, cost)))
}

fn solve(
    client: &mut Client<impl Port<Error = ()>>,
    model: &Model,
    settings: Settings,
) -> Result<(), Failure<()>> {
    let mut builder = model.builder();
    let problem = builder.build().unwrap();
    client.load(problem)?;
    client.start(settings)?;
    assert_eq!(finish(client, model.m)?, best(problem, settings, None, 1000));
    Ok(())
}

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// These are the exchanges in `docs/protocol.md`, worked out from its rules.
#[test]
fn golden_bytes() {
    replay(include_str!("golden.txt"), line(4096, None));
    replay(include_str!("golden-2.txt"), line(8192, None));
}

fn replay(exchanges: &str, mut end: End) {
    for pair in exchanges.lines().collect::<Vec<_>>().chunks(2) {
        end.put(&hex(&pair[0][1..]));
        let reply = hex(&pair[1][1..]);
        assert_eq!(end.incoming.iter().take(reply.len()).collect::<Vec<_>>(), reply, "{}", pair[0]);
    }
}

#[test]
fn a_controller_finds_what_a_local_search_does() {
    let mut client = Client::new(line(1 << 20, None), 0xfff0);
    for (model, algorithm) in assortment(11)
        .iter()
        .zip([Algorithm::Devns, Algorithm::Tabu, Algorithm::Devns, Algorithm::DevnsPaper].into_iter().cycle())
    {
        solve(&mut client, model, Settings::new().algorithm(algorithm).seed(3).budget(60)).unwrap();
    }
}

#[test]
fn copies_cross_the_line_and_go_on_after_a_change() {
    let (mut client, dice, mut found) = (Client::new(line(1 << 17, None), 0), &mut Dice::new(16), 0);
    let settings = Settings::new().budget(100);
    for round in 0..8 {
        let mut builder = Replicated::new(dice, (15, 8, 3), 100, round % 2 == 1).builder();
        client.load(builder.build().unwrap()).unwrap();
        client.start(settings).unwrap();
        let result = finish(&mut client, 15 * 3).unwrap();
        assert_eq!(result, best(builder.build().unwrap(), settings, None, 100));
        let Some((before, _)) = result else { continue };
        builder.set_access(2, 0, 9000).unwrap();
        client.edit([Edit::Access { reader: 2, fragment: 0, amount: 9000 }]).unwrap();
        client.resume(settings).unwrap();
        assert_eq!(
            finish(&mut client, 15 * 3),
            Ok(best(builder.build().unwrap(), settings, Some(&before), 100))
        );
        found += 1;
    }
    assert!(found > 4, "{found}");
    client.edit([0, 1].map(|slot| Edit::Place { fragment: slot, site: 4 })).unwrap();
    assert_eq!(client.resume(settings), Err(Failure::Refused(Refusal::Index)));
}

/// A controller of version 1. Later frames reach the server in a version that it refuses, as that one would.
struct FirstVersion(End);

impl Port for FirstVersion {
    type Error = ();
    fn send(&mut self, bytes: &[u8]) -> Result<(), ()> {
        let (mut plain, mut frame) = (bytes[1..bytes.len() - 1].to_vec(), [0; 256]);
        let end = cobs::decode_in_place(&mut plain).unwrap() - 4;
        plain[0] = if plain[0] == 1 { 1 } else { u8::MAX };
        let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&plain[..end]);
        let length = cobs::encode(&[&plain[..end], &crc.to_le_bytes()].concat(), &mut frame[1..]);
        Port::send(&mut self.0, &frame[..length + 2])
    }
    fn receive(&mut self) -> Result<Option<u8>, ()> {
        Port::receive(&mut self.0)
    }
}

#[test]
fn a_controller_of_the_first_version_takes_all_but_copies() {
    let (mut client, dice) = (Client::new(FirstVersion(line(1 << 16, None)), 0), &mut Dice::new(17));
    assert_eq!(client.kernel(), Ok(Kernel::Scalar));
    let mut copies = Replicated::new(dice, (4, 4, 2), 100, false).builder();
    assert_eq!(client.load(copies.build().unwrap()), Err(Failure::Refused(Refusal::Version)));
    solve(&mut client, &Model::plain(dice, 12, 4, 3, 100).with_rules(dice), Settings::new().budget(40))
        .unwrap();
}

#[test]
fn a_controller_refuses_the_methods_that_it_lacks() {
    let (mut client, dice) = (Client::new(line_to::<Annealing>(1 << 16, None), 0), &mut Dice::new(18));
    let (model, settings) = (Model::plain(dice, 12, 4, 3, 100), Settings::new().budget(40));
    let lacking = Err(Failure::Refused(Refusal::Method));
    assert_eq!(client.load(Replicated::new(dice, (4, 4, 2), 100, false).builder().build().unwrap()), lacking);
    assert_eq!(solve(&mut client, &model, settings.algorithm(Algorithm::Tabu)), lacking);
    solve(&mut client, &model, settings).unwrap();
    assert_eq!(client.kernel().ok(), Kernel::Auto.resolve().ok());
}

#[test]
fn an_upload_can_be_broken_off() {
    let (mut client, model) =
        (Client::new(line(1 << 16, None), 0), Model::plain(&mut Dice::new(19), 20, 4, 3, 100));
    let halfway = |sent, all| if 2 * sent < all { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    assert_eq!(
        client.load_with(model.builder().build().unwrap(), model.shape(), halfway),
        Err(Failure::Cancelled)
    );
    solve(&mut client, &model, Settings::new().budget(40)).unwrap();
}

#[test]
fn it_takes_a_change_and_goes_on_from_its_placement() {
    let (mut client, settings) = (Client::new(line(1 << 16, None), 0), Settings::new().budget(50));
    let mut model = Model::plain(&mut Dice::new(12), 20, 4, 3, 100);
    solve(&mut client, &model, settings).unwrap();
    let (before, _) = finish(&mut client, 20).unwrap().unwrap();
    let (from, to, _) = model.traffic[0];
    model.traffic.retain(|flow| (flow.0, flow.1) != (from, to));
    model.traffic.push((from, to, 5000));
    model.capacities[0][1] -= 5;
    let traffic = Edit::Traffic { from: from as u32, to: to as u32, amount: 5000 };
    client
        .edit([traffic, Edit::Capacity { site: 1, resource: 0, capacity: model.capacities[0][1] }])
        .unwrap();
    client.resume(settings).unwrap();
    let after = finish(&mut client, 20).unwrap();
    assert!(after.is_some());
    assert_eq!(after, best(model.builder().build().unwrap(), settings, Some(&before), 50));
}

#[test]
fn it_answers_while_it_searches_and_keeps_its_best_when_cancelled() {
    let (mut client, model) =
        (Client::new(line(1 << 16, None), 0), Model::plain(&mut Dice::new(13), 20, 4, 3, 100));
    client.load(model.builder().build().unwrap()).unwrap();
    client.start(Settings::new().budget(u64::MAX)).unwrap();
    while client.progress().unwrap().steps < 100 {}
    assert!(!client.cancel().unwrap().running);
    let (placement, cost) = finish(&mut client, 20).unwrap().unwrap();
    assert_eq!(model.cost(&placement), cost);
}

#[test]
fn after_any_refusal_the_next_request_works() {
    let (mut end, dice) = (line(1 << 14, None), &mut Dice::new(14));
    end.put(&(0..3000).map(|_| dice.below(256) as u8).chain([7; 500]).collect::<Vec<_>>());
    let mut client = Client::new(end, 0);
    assert_eq!(client.hello().unwrap().memory, 1 << 14);
    assert_eq!(client.start(Settings::new()), Err(Failure::Refused(Refusal::NoProblem)));
    let large = solve(&mut client, &Model::plain(dice, 60, 30, 3, 100), Settings::new());
    assert!(matches!(large, Err(Failure::Refused(Refusal::TooLarge { available: 16384, .. }))));
    solve(&mut client, &Model::plain(dice, 5, 3, 2, 100), Settings::new().budget(20)).unwrap();
    assert_eq!(client.edit([Edit::Place { fragment: 0, site: 3 }]), Err(Failure::Refused(Refusal::Index)));
    client.edit([Edit::Size { fragment: 0, resource: 0, size: (1 << 62) - 1 }]).unwrap();
    assert_eq!(client.start(Settings::new()), Err(Failure::Refused(Refusal::Overflow)));
    solve(&mut client, &Model::plain(dice, 5, 3, 2, 100), Settings::new().budget(20)).unwrap();
}

/// `solve` asserts that any answer is the right one.
#[test]
fn a_damaged_line_gives_the_right_answer_or_an_error() {
    let dice = &mut Dice::new(15);
    let model = Model::plain(dice, 12, 4, 3, 100).with_rules(dice);
    let outcome =
        |rate| solve(&mut Client::new(line(1 << 16, Some(rate)), 0), &model, Settings::new().budget(40));
    assert_eq!([outcome(1000), outcome(600)], [Ok(()); 2]);
    assert_eq!(outcome(3), Err(Failure::Noise));
}

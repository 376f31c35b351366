use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use devns_core::wire::{Board, Client, Edit, Failure, Port, Refusal, serve};
use devns_core::{Algorithm, Settings};

use crate::model::{Dice, Model, assortment};
use crate::search::best;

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
    let ((to_board, at_board), (to_host, at_host)) = (channel(), channel());
    let end = |out, incoming, seed| End {
        out,
        incoming,
        early: None,
        noise: noise.map(|rate| (Dice::new(seed), rate)),
    };
    let mut board = end(to_host, at_board, 1);
    std::thread::spawn(move || serve(&mut board, &mut vec![0xa5; memory]));
    end(to_board, at_host, 2)
}

fn finish(client: &mut Client<End>, fragments: usize) -> Result<Option<(Vec<u16>, u64)>, Failure<()>> {
    while client.progress()?.running {
        std::thread::sleep(Duration::from_millis(1));
    }
    let mut placement = vec![0; fragments];
    Ok(client.best(&mut placement)?.cost.map(|cost| (placement, cost)))
}

fn solve(client: &mut Client<End>, model: &Model, settings: Settings) -> Result<(), Failure<()>> {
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
    let mut end = line(4096, None);
    for pair in include_str!("golden.txt").lines().collect::<Vec<_>>().chunks(2) {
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

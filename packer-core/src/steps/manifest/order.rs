//! The order in which to take files that name each other: Tarjan's strongly connected components, with no recursion.

/// Files of which each leads to all the others. Most often it is one file alone.
pub struct Cycle {
    /// Sorted.
    pub members: Vec<usize>,
    /// Higher than that of every other cycle that it names.
    pub level: usize,
}

#[derive(Clone, Copy)]
enum State {
    Unseen,
    /// It is in no cycle yet, and leads back as far as this place in `Search::open`.
    Open {
        lowest: usize,
    },
    Placed {
        level: usize,
    },
}

/// A file on the path that is being followed.
struct Visit {
    file: usize,
    /// Its place in `Search::open`.
    place: usize,
    /// How many of its links have been followed.
    followed: usize,
}

struct Search<'a> {
    links: &'a [Vec<usize>],
    states: Vec<State>,
    open: Vec<usize>,
    cycles: Vec<Cycle>,
}

/// Every file's cycle, sorted by level. `links` holds, for each file, those that it names.
pub fn cycles(links: &[Vec<usize>]) -> Vec<Cycle> {
    let mut search = Search { links, states: vec![State::Unseen; links.len()], open: Vec::new(), cycles: Vec::new() };
    for file in 0..links.len() {
        if matches!(search.states[file], State::Unseen) {
            search.follow(file);
        }
    }
    search.cycles.sort_by_key(|cycle| (cycle.level, cycle.members[0]));
    search.cycles
}

impl Search<'_> {
    fn enter(&mut self, file: usize) -> Visit {
        let place = self.open.len();
        self.states[file] = State::Open { lowest: place };
        self.open.push(file);
        Visit { file, place, followed: 0 }
    }

    fn follow(&mut self, start: usize) {
        let mut path = vec![self.enter(start)];
        while let Some(visit) = path.last_mut() {
            let Some(&next) = self.links[visit.file].get(visit.followed) else {
                if matches!(self.states[visit.file], State::Open { lowest } if lowest == visit.place) {
                    self.close(visit.place);
                }
                path.pop();
                continue;
            };
            match (self.states[next], &mut self.states[visit.file]) {
                // The same link is looked at again on the way back.
                (State::Unseen, _) => {
                    path.push(self.enter(next));
                    continue;
                }
                (State::Open { lowest: theirs }, State::Open { lowest }) => *lowest = theirs.min(*lowest),
                _ => {}
            }
            visit.followed += 1;
        }
    }

    /// Makes a cycle of the open files from this place on.
    fn close(&mut self, place: usize) {
        let mut members = self.open.split_off(place);
        members.sort_unstable();
        let above = |&named: &usize| if let State::Placed { level } = self.states[named] { level + 1 } else { 0 };
        let level = members.iter().flat_map(|&member| &self.links[member]).map(above).max().unwrap_or(0);
        members.iter().for_each(|&member| self.states[member] = State::Placed { level });
        self.cycles.push(Cycle { members, level });
    }
}

#[test]
fn files_share_a_cycle_just_when_each_leads_to_the_other() {
    const COUNT: usize = 9;
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut some = |_| Vec::from_iter((0..random.usize(..3)).map(|_| random.usize(..COUNT)));
        let links: Vec<Vec<usize>> = (0..COUNT).map(&mut some).collect();
        let leads = |from: usize, to: usize| {
            let step = |reached: Vec<usize>, _| {
                (0..COUNT).filter(|it| reached.iter().any(|at| at == it || links[*at].contains(it))).collect()
            };
            (0..COUNT).fold(vec![from], step).contains(&to)
        };
        let cycles = cycles(&links);
        let of = |file: usize| cycles.iter().find(|cycle| cycle.members.contains(&file)).unwrap();
        for (a, b) in (0..COUNT * COUNT).map(|pair| (pair / COUNT, pair % COUNT)).filter(|&(a, b)| leads(a, b)) {
            assert!(if leads(b, a) { of(a).members == of(b).members } else { of(a).level > of(b).level }, "{links:?}");
        }
    }
}

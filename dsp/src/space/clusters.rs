//! Sounds grouped by direction, so that the sum of each one's loudness times its separation from its
//! cluster stays small.
//!
//! Each frame takes one step of Lloyd's method, merges the clusters that are least worth keeping apart
//! (by Ward's measure), and offers a cluster to the sound that is served worst.

use crate::bus::CLUSTERS;
use crate::math::{Direction, least_separation, separation};

/// So many clusters stay open. The spare ones let a new sound have its own at once, and a merged one ring out.
const STEADY: usize = 12;

/// The separation of directions 1.5° apart, which no one can tell from each other.
const SAME: f32 = 3.4e-4;

/// A sound moves, and a cluster takes another's place, only if that is better by this factor.
const RELUCTANCE: f32 = 1.5;

/// A sound may sound in its old cluster for two more frames, and then the filter rings.
const DRAINING_FRAMES: u8 = 3;

/// The loudness of a sound that rests, so that it keeps a direction to wake in.
const FAINTEST: f32 = 1e-10;

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Free,
    Open,
    /// It rings out for so many more frames.
    Draining(u8),
}

#[derive(Clone, Copy, Default)]
struct Cluster {
    state: State,
    direction: Direction,
    loudness: f32,
}

impl Cluster {
    fn add(&mut self, direction: Direction, loudness: f32) {
        self.loudness += loudness;
        self.direction.iter_mut().zip(direction).for_each(|(sum, part)| *sum += loudness * part);
    }

    /// Takes the mean of what was added to `sum`. Directions that cancel leave it where it was.
    fn centre_on(&mut self, sum: &Self) {
        let mean = sum.direction.map(|part| part / sum.loudness);
        let length = mean[0].hypot(mean[1]).hypot(mean[2]);
        if length > 1e-3 {
            self.direction = mean.map(|part| part / length);
        }
        self.loudness = sum.loudness;
    }
}

/// One frame's count of the sounds.
pub(super) struct Census {
    before: [Cluster; CLUSTERS],
    sums: [Cluster; CLUSTERS],
    /// The sound that is served worst: what that costs, its direction and its loudness.
    worst: Option<(f32, Direction, f32)>,
}

impl Census {
    pub(super) fn count(&mut self, cluster: Option<usize>, direction: Direction, loudness: f32) {
        let loudness = loudness.max(FAINTEST);
        let cluster = cluster.filter(|&cluster| self.before[cluster].state == State::Open);
        let off = cluster.map_or(2.0, |own| separation(direction, self.before[own].direction));
        cluster.into_iter().for_each(|own| self.sums[own].add(direction, loudness));
        if off > SAME && self.worst.is_none_or(|(cost, ..)| loudness * off > cost) {
            self.worst = Some((loudness * off, direction, loudness));
        }
    }
}

#[derive(Default)]
pub(super) struct Clusters {
    all: [Cluster; CLUSTERS],
    /// What the cheapest merger cost when the frame began.
    merger_cost: f32,
}

impl Clusters {
    pub(super) fn open(&self) -> impl Iterator<Item = (usize, Direction)> + Clone {
        let open = self.all.iter().enumerate().filter(|(_, each)| each.state == State::Open);
        open.map(|(index, each)| (index, each.direction))
    }

    pub(super) fn are_all_free(&self) -> bool {
        self.all.iter().all(|each| each.state == State::Free)
    }

    fn nearest(&self, direction: Direction) -> Option<(usize, f32)> {
        let each = self.open().map(|(index, centre)| (index, separation(direction, centre)));
        let index = least_separation(each)?;
        Some((index, separation(direction, self.all[index].direction)))
    }

    /// The cluster for a new sound, and whether that was opened for it.
    pub(super) fn admit(&mut self, direction: Direction, loudness: f32) -> (usize, bool) {
        let spare = self.all.iter().position(|each| each.state == State::Free);
        let is_worth_one = |off: f32| {
            off > SAME
                && (self.open().count() < STEADY || loudness * off > RELUCTANCE * self.merger_cost)
        };
        match self.nearest(direction) {
            Some((nearest, off)) if spare.is_none() || !is_worth_one(off) => (nearest, false),
            _ => {
                // With none open and none spare, one that drains must give up the end of its sound.
                let index = spare.unwrap_or(0);
                self.all[index] = Cluster { state: State::Open, direction, loudness };
                (index, true)
            }
        }
    }

    /// The cluster that a sound should now be in.
    pub(super) fn best(&self, present: Option<usize>, direction: Direction) -> Option<usize> {
        let (nearest, off) = self.nearest(direction)?;
        let is_good = |&own: &usize| {
            self.all[own].state == State::Open
                && separation(direction, self.all[own].direction) <= RELUCTANCE * off + SAME / 2.0
        };
        present.filter(is_good).or(Some(nearest))
    }

    pub(super) fn census(&self) -> Census {
        Census { before: self.all, sums: Default::default(), worst: None }
    }

    /// Returns the direction and the loudness of the sound that was served worst.
    pub(super) fn mend(&mut self, census: &Census) -> Option<(Direction, f32)> {
        for (cluster, sum) in self.all.iter_mut().zip(&census.sums) {
            match cluster.state {
                State::Open if sum.loudness > 0.0 => cluster.centre_on(sum),
                State::Open => cluster.state = State::Draining(DRAINING_FRAMES),
                State::Draining(frames @ 2..) => cluster.state = State::Draining(frames - 1),
                _ => cluster.state = State::Free,
            }
        }
        self.merger_cost = 0.0;
        while let Some((cost, pair)) = self.cheapest_merger() {
            if cost > 0.0 && self.open().count() <= STEADY {
                self.merger_cost = cost;
                break;
            }
            self.merge(pair);
        }
        census.worst.map(|(_, direction, loudness)| (direction, loudness))
    }

    /// Clusters in the same direction merge at no cost.
    fn cheapest_merger(&self) -> Option<(f32, [usize; 2])> {
        let pairs =
            self.open().flat_map(|a| self.open().filter(move |b| b.0 > a.0).map(move |b| (a, b)));
        let merger = |((a, from), (b, to)): ((usize, Direction), (usize, Direction))| {
            let off = separation(from, to);
            let [first, second] = [a, b].map(|it| self.all[it].loudness);
            (if off < SAME / 2.0 { 0.0 } else { off * first * (second / (first + second)) }, [a, b])
        };
        pairs.map(merger).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The louder one stays.
    fn merge(&mut self, [a, b]: [usize; 2]) {
        let mut sum = Cluster::default();
        [a, b].into_iter().for_each(|it| sum.add(self.all[it].direction, self.all[it].loudness));
        let [stays, goes] =
            if self.all[a].loudness >= self.all[b].loudness { [a, b] } else { [b, a] };
        self.all[stays].centre_on(&sum);
        self.all[goes].state = State::Draining(DRAINING_FRAMES);
    }
}

//! The last tier: any input, from exact sums. It also has all the special cases.

mod outputs;
mod profile;

use arrayvec::ArrayVec;
use profile::{Answer, MOST_LANES, Profile};

use super::{Fit, Outcome, Request, Verdict};
use crate::error::{Argument, Error};
use crate::lanes::{Td, Vec3, on_level};
use crate::sums::{Centre, ExactSums, Origin, Running, unrounded_profile};
use crate::views::{Pairs, check_problem};

/// Solves one problem from its rows.
#[inline(never)]
pub fn solve(
    pairs: &Pairs,
    measure: Option<&[f64]>,
    request: &Request,
    threads: usize,
    fit: &mut Fit<f64>,
) -> Outcome {
    Problem::of_rows(pairs, measure, request, threads)?.solve(request, fit)
}

/// Problems of a batch that wait until there are enough of them to fill the lanes of the closed form.
#[derive(Default)]
pub struct Queue<'a>(ArrayVec<(usize, Problem<'a>), MOST_LANES>);

impl<'a> Queue<'a> {
    /// Sums the rows of a problem, unless they are bad. There must be room.
    pub fn push(
        &mut self,
        index: usize,
        (pairs, measure): (&Pairs<'a>, Option<&[f64]>),
        request: &Request,
        threads: usize,
    ) -> Result<(), Error> {
        self.0.push((index, Problem::of_rows(pairs, measure, request, threads)?));
        Ok(())
    }

    pub fn is_full(&self) -> bool {
        self.0.is_full()
    }

    /// Solves all that wait, and hands each result to `put` with its index.
    pub fn flush(&mut self, request: &Request, mut put: impl FnMut(usize, Outcome, &mut Fit<f64>)) {
        let profiles: ArrayVec<_, MOST_LANES> = self.0.iter().map(|(_, p)| &p.profile).collect();
        let (mut answers, mut fit) = ([None; MOST_LANES], Fit::filled(0.0));
        on_level!(isa => profile::closed_forms(isa, &profiles, request, &mut answers));
        for ((index, problem), answer) in self.0.iter().zip(&answers) {
            put(*index, problem.finish(answer.as_ref(), request, &mut fit), &mut fit);
        }
        drop(profiles);
        self.0.clear();
    }
}

/// Solves the problem that running sums hold, in the default floating-point state.
#[inline(never)]
pub fn solve_running(running: &Running, request: &Request, fit: &mut Fit<f64>) -> Outcome {
    let Running { rows, mut sums } = *running;
    if sums.is_empty() {
        return Err(if rows == 0.0 {
            Error::Empty
        } else {
            Error::ZeroWeights { argument: Argument::Weights }
        });
    }
    let lone = !request.model.is_centred() && rows == 1.0;
    let decisive = lone.then(|| sums.centre.map(|point| point.map(Td::hi)));
    if let Some(side) = decisive.and_then(|pair| pair.iter().position(|v| *v == [0.0; 3])) {
        return Err(Error::ZeroVector { argument: [Argument::A, Argument::B][side], row: 0 });
    }
    if !request.model.is_centred() {
        sums = ExactSums { spread: sums.about_zero(), centre: Centre::default(), ..sums };
    }
    let profile = Profile::of(&sums.spread);
    let verdict = Problem { sums, profile, measured: None, rows, decisive, lone, source: None }
        .solve(request, fit)?;
    if running.sums.has_identical_sets() {
        fit.make_identity(true);
    }
    Ok(verdict)
}

struct Problem<'a> {
    /// About the centre of the model.
    sums: ExactSums,
    profile: Profile,
    /// With the measure weights, about their own mean.
    measured: Option<ExactSums>,
    rows: f64,
    /// The lone pair, or that of infinite weight.
    decisive: Option<[Vec3<f64>; 2]>,
    lone: bool,
    /// What was summed, unless that is gone.
    source: Option<(Pairs<'a>, Origin)>,
}

impl<'a> Problem<'a> {
    #[inline(always)]
    fn of_rows(
        pairs: &Pairs<'a>,
        measure: Option<&[f64]>,
        request: &Request,
        threads: usize,
    ) -> Result<Self, Error> {
        let centred = request.model.is_centred();
        let lone = !centred && pairs.len() == 1;
        let mut origin = if centred { Origin::Mean } else { Origin::Zero };
        let (mut sums, mut decisive, mut measured) = (None, None, None);
        if measure.is_none() && !lone {
            sums = ExactSums::of(pairs, origin, threads).filter(|sums| !sums.is_empty());
        }
        // The sums notice a bad or infinite value, and only then is it worth a search.
        if sums.is_none() {
            let pinned = check_problem(pairs, measure, !centred)?;
            decisive = pinned.or(lone.then_some(0)).map(|row| [pairs.a.row(row), pairs.b.row(row)]);
            if let Some(pair) = decisive {
                origin = Origin::Pinned(if centred { pair } else { [[0.0; 3]; 2] });
            }
            sums = ExactSums::of(pairs, origin, threads);
            if let Some(weights) = measure {
                let sums = ExactSums::of(&pairs.weighted(weights), Origin::Mean, threads);
                measured = Some(sums.ok_or(Error::Range)?);
            }
        }
        let mut sums = sums.ok_or(Error::Range)?;
        if let Origin::Pinned(points) = origin {
            sums.centre = points.map(|point| point.map(Td::from));
        }
        let (profile, rows) = (Profile::of(&sums.spread), pairs.len() as f64);
        Ok(Self { sums, profile, measured, rows, decisive, lone, source: Some((*pairs, origin)) })
    }

    fn solve(&self, request: &Request, fit: &mut Fit<f64>) -> Outcome {
        let mut answer = [None];
        if self.axis(request).is_none() {
            on_level!(isa => profile::closed_forms(isa, &[&self.profile], request, &mut answer));
        }
        self.finish(answer[0].as_ref(), request, fit)
    }

    /// The two directions that the rotation has to align.
    fn axis(&self, request: &Request) -> Option<[Vec3<f64>; 2]> {
        self.decisive.filter(|_| !request.model.is_centred())
    }

    /// `answer` is that of the closed form, if it could be trusted.
    fn finish(&self, answer: Option<&Answer>, request: &Request, fit: &mut Fit<f64>) -> Outcome {
        outputs::check_range(&self.sums.spread, self.sums.weight.hi())?;
        let slow;
        let answer = match answer {
            Some(answer) if self.axis(request).is_none() => answer,
            _ => {
                slow = self.answer_slowly(request);
                &slow
            }
        };
        let verdict = match self.decisive {
            _ if !answer.unique => Verdict::NotUnique,
            Some(_) => Verdict::Pinned,
            None => Verdict::Unique,
        };
        outputs::write(
            self,
            answer,
            request.uncertainty && verdict == Verdict::Unique,
            request,
            fit,
        )?;
        Ok(verdict)
    }

    #[inline(never)]
    fn answer_slowly(&self, request: &Request) -> Answer {
        let (axis, lone) = (self.axis(request), self.lone);
        let (answer, drowned) = self.profile.by_eigenspace(axis, lone, request);
        match &self.source {
            Some((pairs, origin)) if drowned => {
                let (entries, exponent) = unrounded_profile(pairs, *origin);
                let [i, j] = self.sums.spread.exponents;
                Profile::unrounded(entries, exponent - i - j).by_eigenspace(axis, lone, request).0
            }
            _ => answer,
        }
    }
}

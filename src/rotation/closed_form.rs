//! The best rotation in closed form (Markley's FOAM): the largest eigenvalue `λ` of Davenport's
//! matrix as a root of its characteristic polynomial, then the rotation and `H⁻¹` as polynomials in
//! `B`. It is quick, and says how far it can be trusted. `docs/method.md` derives the constants.

use crate::lanes::{Lane, Matrix, Xyz, each, rarely, select_each};

/// How the search for the root depends on the arithmetic.
pub struct Search {
    /// The unit roundoff.
    pub roundoff: f64,
    /// The last step, times the softness, is at most this. It leaves an angle of half its cube.
    pub last_step: f64,
    /// Near a double root a step gains only a factor of 3, so this sets the smallest gap.
    pub most_steps: usize,
    /// The search gives up once the softness times the ceiling exceeds this. It can only grow.
    pub worst_condition: f64,
}

/// The rounding error of a quarter of the polynomial is `u |B|²` times these multiples of `|B|²`
/// and of `|adj B|`.
const POLYNOMIAL_ERROR: [f64; 2] = [0.8, 40.0];
/// With more error than this, times the softness, the root may be the wrong one.
pub const MOST_DOUBT: f64 = 1e-2;

pub struct Root<L: Lane> {
    pub value: L,
    /// A bound on the error of `value`, for the given matrix.
    pub error: L::Rough,
    /// The trace of `H⁻¹`: an error in `B` or in `value` turns the rotation by about this times as much.
    pub softness: L::Rough,
    /// At least `u |B|³ / det H`, the unit of the rounding errors in the rotation.
    pub grain: L::Rough,
    /// Where the search has ended above the other roots. If not, the rest means nothing.
    pub found: L::Mask,
}

impl<L: Lane> Root<L> {
    /// A bound on the error of the quaternion that [`ClosedForm::rotation`] leads to, in radians.
    #[inline(always)]
    pub fn angle_error(&self) -> L::Rough {
        self.error.times(SQRT_3).madd(self.softness, self.grain.times(49.0))
    }

    /// A bound on the norm of the error of that rotation as a matrix.
    #[inline(always)]
    pub fn distortion(&self) -> L::Rough {
        self.error.madd(self.softness, self.grain.times(34.0))
    }
}

pub const SQRT_3: f64 = 1.7320508075688774;

/// A profile matrix `B`, and what the closed form needs of it before `λ` is known.
pub struct ClosedForm<T: Xyz> {
    profile: Matrix<T>,
    cofactors: Matrix<T>,
    /// `B Bᵀ` and `B Bᵀ B`.
    gram: Matrix<T>,
    cubed: Matrix<T>,
    /// `|B|²` and `|adj B|²`.
    norm: T::Number,
    cofactor_norm: T::Number,
    determinant: T::Number,
}

impl<L: Lane, T: Xyz<Number = L>> ClosedForm<T> {
    #[inline(always)]
    pub fn of(profile: &Matrix<T>) -> Self {
        let (b, cofactors) = (profile.0, profile.cofactors());
        let along_rows =
            b[2].madd(cofactors.0[2], b[1].madd(cofactors.0[1], b[0] * cofactors.0[0]));
        // Symmetric to the last bit.
        let Matrix([diagonal, next, _]) = profile.times_transposed(profile);
        let gram = Matrix([diagonal, next, next.cycles()[2]]);
        Self {
            profile: *profile,
            cofactors,
            norm: profile.inner(profile),
            cofactor_norm: cofactors.inner(&cofactors),
            determinant: along_rows.parts()[0],
            gram,
            cubed: gram.times(profile),
        }
    }

    /// Has `B Bᵀ B` computed now. LLVM would move it behind the search for the root, where there
    /// is nothing else to overlap it with.
    #[inline(always)]
    pub fn prepare_rotation(&self) {
        core::hint::black_box(&mut { self.cubed });
    }

    /// Halley's method from above, where it converges monotonically since all roots are real.
    /// `ceiling` is no less than `λ`. Each lane's result is independent of the others.
    #[inline(always)]
    pub fn largest_root(&self, ceiling: L::Rough, search: &Search) -> Root<L> {
        let Self { norm, cofactor_norm, .. } = *self;
        let (twice_det, size) = (self.determinant + self.determinant, norm.rough());

        // After a good fit the ceiling is close, and the first step need not wait for another root.
        let mut ceiling = ceiling;
        let far = size.times(6.0).less(ceiling * ceiling);
        if L::any(far) {
            rarely();
            ceiling = L::Rough::select(far, size.times(3.0).sqrt(), ceiling);
        }
        let limit = ceiling.times(1.0 / search.worst_condition);
        let mut value = L::from_rough(ceiling);
        let [mut slope, mut curve, mut step] = [ceiling; 3];
        let mut moving = ceiling.positive();
        let mut firm = moving;
        for round in 0..search.most_steps {
            // A quarter of `(λ² - |B|²)² - 8 λ det B - 4 |adj B|²`, and its two derivatives.
            let excess = value.madd(value, -norm);
            let height =
                excess.madd(excess.times_power(0.25), -value.madd(twice_det, cofactor_norm));
            let (height, first) = (height.rough(), value.madd(excess, -twice_det).rough());
            let second = value.rough().madd(value.rough().times(3.0), -size);
            let change = height * first / height.nmadd(second.times(0.5), first * first);
            let (lower, next) = (value - L::from_rough(change), [first, second, change]);
            (value, [slope, curve, step]) = if round == 0 {
                (lower, next)
            } else {
                (L::select(moving, lower, value), select_each(moving, next, [slope, curve, step]))
            };
            firm = (limit * curve).less(slope);
            moving = moving & firm & (first * first).times(search.last_step).less(height * second);
            if !L::any(moving) {
                break;
            }
        }
        let flatness = slope.inverse();
        let unit = size.times(search.roundoff) * flatness;
        let [own, cofactors] = POLYNOMIAL_ERROR;
        let terms = cofactor_norm.rough().sqrt().madd(size.splat(cofactors), size.times(own));
        // A step is taken in plain precision, which loses a few digits of it.
        let share_left = 0.25 * search.last_step * search.last_step + 8.0 * f64::EPSILON;
        Root {
            value,
            error: unit.madd(terms, step.abs().times(share_left)),
            softness: curve * flatness,
            grain: unit * (ceiling + ceiling),
            found: !moving & firm & value.positive() & curve.positive(),
        }
    }

    /// `ζ C` and `ζ = det H`. Only two multiply-adds of each entry wait for the root.
    #[inline(always)]
    pub fn rotation(&self, root: L) -> (Matrix<T>, L) {
        let (own, lambda) = (T::all(root.madd(root, self.norm).times_power(0.5)), T::all(root));
        let scaled = each!(d < 3 => {
            own.madd(self.profile.0[d], lambda.madd(self.cofactors.0[d], -self.cubed.0[d]))
        });
        (Matrix(scaled), self.kappa_and_zeta(root).1)
    }

    /// `ζ H⁻¹` and `ζ`, where `H` is the curvature of the loss at the best rotation.
    #[inline(always)]
    pub fn inverse_curvature(&self, root: L) -> (Matrix<T>, L) {
        let (Matrix([diagonal, next, last]), (kappa, zeta)) =
            (self.gram, self.kappa_and_zeta(root));
        (Matrix([diagonal + T::all(kappa), next, last]), zeta)
    }

    #[inline(always)]
    fn kappa_and_zeta(&self, root: L) -> (L, L) {
        let kappa = root.madd(root, -self.norm).times_power(0.5);
        (kappa, kappa.madd(root, -self.determinant))
    }
}

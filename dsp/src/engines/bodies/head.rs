//! A mallet's head: a mass on a Hertz spring, which lets go by itself, may land twice, and damps what already rings.
//!
//! The spring's state is the root of twice its energy, as in Ducceschi and Bilbao's schemes of scalar auxiliary
//! variables. So each sample is one equation without iteration, and it moves energy without making any. Times are in
//! samples.

/// On a rigid wall, Hertz's contact lasts for this times (mass / stiffness)^0.4 / speed^0.2.
const CONTACT_TIME: f32 = 3.218;

/// A shorter contact cannot be told from an impulse.
const SHORTEST_CONTACT: f32 = 2.0;

pub(super) struct Head {
    mass: f32,
    /// This is towards the object.
    speed: f32,
    /// The head is this far from the object while the spring is slack.
    gap: f32,
    spring: f32,
    /// The spring's state grows with the squeeze at this times its own fifth root.
    slope: f32,
    /// The first touch meets about this slope.
    first_slope: f32,
    /// The hand draws it back after so many more samples.
    samples_left: f32,
}

impl Head {
    /// A head that is about to give a still port with a mobility of one about this impulse, in about so many samples.
    pub(super) fn new(mass: f32, impulse: f32, contact: f32, reach: f32) -> Self {
        let speed = impulse * (1.0 + mass / 2.0) / (2.0 * mass);
        let contact = contact.max(SHORTEST_CONTACT);
        let stiffness = mass * (CONTACT_TIME / contact).powf(2.5) / speed.sqrt();
        let root = (0.8 * stiffness).sqrt();
        Self {
            mass,
            speed,
            gap: 0.0,
            spring: 0.0,
            slope: 1.25 * root.powf(0.8),
            first_slope: 1.25 * root * (speed / 2.0).powf(0.25),
            samples_left: reach + 4.0 * contact,
        }
    }

    pub(super) fn is_done(&self) -> bool {
        self.samples_left <= 0.0
            || (self.spring == 0.0
                && self.speed < 0.0
                && self.gap > -2.0 * SHORTEST_CONTACT * self.speed)
    }

    /// Returns the impulse on a port that has this speed and mobility.
    pub(super) fn touch(&mut self, port_speed: f32, port_mobility: f32) -> f32 {
        self.samples_left -= 1.0;
        let closing = self.speed - port_speed;
        if self.spring == 0.0 {
            self.gap -= closing;
            if self.gap > 0.0 {
                return 0.0;
            }
            self.gap = 0.0;
        }
        let slope = (self.slope * self.spring.powf(0.2)).max(self.first_slope);
        let mobility = port_mobility + self.mass.recip();
        let impulse =
            slope * (self.spring + slope * closing / 2.0) / (1.0 + slope * slope * mobility / 4.0);
        let spring = self.spring + slope * (closing - mobility * impulse / 2.0);
        // A spring that has let go does not pull. What it still held is lost.
        self.spring = spring.max(0.0);
        if impulse <= 0.0 {
            self.spring = 0.0;
            return 0.0;
        }
        self.speed -= impulse / self.mass;
        impulse
    }

    /// Twice its energy.
    #[cfg(test)]
    pub(super) fn power(&self) -> f32 {
        self.mass * self.speed * self.speed + self.spring * self.spring
    }
}

//! Keeps programs short-running, by counting the operations that a function may execute at worst.

#[derive(Default)]
pub struct Budget {
    limit: i64,
    spent: i64,
    /// How often the code now being written can run in one call.
    repeats: i64,
}

impl Budget {
    pub fn new(limit: i64) -> Budget {
        Budget { limit, spent: 0, repeats: 1 }
    }

    pub fn spent(&self) -> i64 {
        self.spent
    }

    pub fn affords(&self, cost: i64) -> bool {
        self.spent + cost * self.repeats <= self.limit
    }

    pub fn spend(&mut self, cost: i64) {
        self.spent += cost * self.repeats;
    }

    /// The cost of one run of what was written since `spent` gave `mark`.
    pub fn since(&self, mark: i64) -> i64 {
        (self.spent - mark) / self.repeats
    }

    /// The most trips, from 1 to `wanted`, that leave room for a small loop body.
    pub fn trips(&self, wanted: i64) -> i64 {
        ((self.limit - self.spent) / (self.repeats * 40)).clamp(1, wanted)
    }

    pub fn enter_loop(&mut self, trips: i64) {
        self.repeats *= trips;
        self.spend(6);
    }

    pub fn leave_loop(&mut self, trips: i64) {
        self.repeats /= trips;
    }
}

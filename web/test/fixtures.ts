// Events with only what a test cares about filled in.
export const bed = (name, more = {}) => ({
  type: "bed",
  bed: name,
  encounter: 1,
  state: "monitoring",
  order: 0,
  node: null,
  ...more,
});

export const numbers = (name, more = {}) => ({ type: "numbers", bed: name, encounter: 1, t: 5, hr: 70, ...more });

export const alert = (id, more = {}) => ({
  type: "alert",
  id,
  bed: "1",
  open: true,
  hidden: false,
  priority: "medium",
  class: "physiological",
  raised: id,
  onset: id,
  cleared: null,
  acknowledged: null,
  escalation: 0,
  ...more,
});

export const snapshot = (...events) => [{ type: "hello" }, ...events, { type: "tick", t: 1000 }];

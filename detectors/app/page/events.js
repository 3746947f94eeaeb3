// What the modules tell each other. They share nothing else.
//   state(state)   the folder was listed       capture(name)  another capture was chosen
//   channels(...)  its channels are known      setup()        the form or a file in it has changed
//   run(run)       a run is shown              view(id)       a tab was opened
//   ticked()       other runs are to be compared
const listeners = {};

export const on = (name, listener) => (listeners[name] ??= []).push(listener);
export const emit = (name, value) => listeners[name]?.forEach((listener) => listener(value));

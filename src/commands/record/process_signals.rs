//! Ctrl-C and the like end a recording, or are passed on to the command that it runs.

#[cfg(not(unix))]
pub(crate) use console::ProcessSignals;
#[cfg(unix)]
pub(crate) use unix::ProcessSignals;

#[cfg(unix)]
mod unix {
    use std::io;

    use rustix::process::{Pid, Signal, kill_process};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
    use signal_hook::iterator::exfiltrator::origin::{Origin, WithOrigin};
    use signal_hook::iterator::{Handle, SignalsInfo};
    use tokio::process::Child;
    use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

    pub(crate) struct ProcessSignals {
        handle: Handle,
        caught: UnboundedReceiver<Origin>,
    }

    impl ProcessSignals {
        pub(crate) fn catch() -> io::Result<Self> {
            let mut signals = SignalsInfo::<WithOrigin>::new([SIGINT, SIGTERM])?;
            let (handle, (sender, caught)) = (signals.handle(), unbounded_channel());
            let forward = move || signals.forever().try_for_each(|origin| sender.send(origin));
            std::thread::Builder::new().spawn(forward)?;
            Ok(ProcessSignals { handle, caught })
        }

        pub(crate) async fn next(&mut self) {
            self.caught.recv().await;
        }

        /// Passes signals on until the command ends.
        pub(crate) async fn wait_for(
            &mut self,
            child: &mut Child,
        ) -> io::Result<std::process::ExitStatus> {
            // Caught only now, so that under `nohup` the command has inherited the order to ignore them.
            for signal in [SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2] {
                self.handle.add_signal(signal)?;
            }
            loop {
                tokio::select! {
                    biased;
                    Some(origin) = self.caught.recv() => pass_on(&origin, child),
                    status = child.wait() => return status,
                }
            }
        }
    }

    fn pass_on(origin: &Origin, child: &Child) {
        // The terminal signals the command too, and a second Ctrl-C would cut its last export short.
        let typed = origin.process.is_none() && [SIGINT, SIGQUIT].contains(&origin.signal);
        let pid = child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?));
        if let (false, Some(pid), Some(signal)) =
            (typed, pid, Signal::from_named_raw(origin.signal))
        {
            // This fails only if the command has just ended.
            let _ = kill_process(pid, signal);
        }
    }
}

/// On Windows, the console gives Ctrl-C to the command as well as to us.
#[cfg(not(unix))]
mod console {
    use std::io;

    use tokio::process::Child;
    use tokio::signal::windows::{CtrlC, ctrl_c};

    pub(crate) struct ProcessSignals(CtrlC);

    impl ProcessSignals {
        pub(crate) fn catch() -> io::Result<Self> {
            ctrl_c().map(ProcessSignals)
        }

        pub(crate) async fn next(&mut self) {
            self.0.recv().await;
        }

        pub(crate) async fn wait_for(
            &mut self,
            child: &mut Child,
        ) -> io::Result<std::process::ExitStatus> {
            child.wait().await
        }
    }
}

//! The flags that say where the device is.

use std::time::Duration;

#[derive(clap::Args)]
pub struct ConnectOptions {
    /// Use the device at this serial port or HOST:PORT, in real time
    #[arg(long, value_name = "ADDRESS")]
    pub(super) connect: Option<String>,
    /// The speed of the serial port
    #[arg(long, value_name = "N", default_value_t = 115_200, requires = "connect")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) baud: u32,
    /// How long to repeat a request that the device does not answer
    #[arg(long, value_name = "TIME", default_value = "5s", requires = "connect")]
    #[arg(value_parser = parse_timeout)]
    pub(super) timeout: Duration,
    /// End the device's tasks, once the first script is known to be good
    #[arg(long, requires = "connect")]
    pub(super) replace: bool,
}

fn parse_timeout(text: &str) -> Result<Duration, String> {
    let timeout = humantime::parse_duration(text).map_err(|error| error.to_string())?;
    let allowed = Duration::from_millis(1)..=Duration::from_secs(24 * 3600);
    if allowed.contains(&timeout) { Ok(timeout) } else { Err("it is 1ms to 24h".into()) }
}

impl ConnectOptions {
    pub fn is_given(&self) -> bool {
        self.connect.is_some()
    }
}

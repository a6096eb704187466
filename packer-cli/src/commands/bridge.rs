use std::io;

use studio_bridge::Bridge;

use super::watch::Poll;
use crate::args::Work;
use crate::context::{Context, Outcome};

/// Answer JSON-RPC 2.0 on standard input and output, for an editor that embeds whypack
///
/// Each message is one line. It ends when standard input does.
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  echo '{"jsonrpc": "2.0", "id": 1, "method": "project"}' | whypack bridge
  whypack bridge --schema"#)]
pub struct Args {
    /// Build at the start and after every save
    #[arg(long)]
    watch: bool,
    /// Print the JSON Schema of the methods and events
    #[arg(long)]
    schema: bool,
    #[command(flatten)]
    poll: Poll,
    #[command(flatten)]
    work: Work,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    if args.schema {
        context.ui.bytes(format!("{:#}\n", studio_bridge::schema()).as_bytes());
        return Ok(true);
    }
    let packer = context.packer()?;
    let mut options = context.options();
    args.work.apply(&mut options);
    let bridge = Bridge::new(packer, options);
    std::thread::scope(|scope| {
        if args.watch || args.poll.poll.is_some() {
            scope.spawn(|| bridge.watch(args.poll.poll, |_| {}));
        }
        studio_bridge::serve_streams(&bridge, io::stdin(), io::stdout());
    });
    Ok(true)
}

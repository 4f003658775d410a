//! When the datapath gets its feeds.

use super::history::History;
use super::window::Window;
use crate::datapath::Feed;
use crate::setup::Setup;

/// The headings of the pipeline stages that lie between the input port and the datapath's samples.
pub fn inlet_stages(setup: &Setup) -> &'static [&'static str] {
    if setup.has_history() {
        &History::HEADINGS
    } else if setup.has_window {
        &Window::HEADINGS
    } else {
        &[]
    }
}

/// The clocks from taking an input until the datapath has this feed.
pub fn feed_delay(feed: Feed, setup: &Setup) -> u32 {
    if matches!(feed, Feed::Sample { .. }) { inlet_stages(setup).len() as u32 } else { 0 }
}

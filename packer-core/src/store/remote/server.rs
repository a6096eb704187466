//! What the remote needs of a server.

use std::time::Duration;

use super::action_result::Object;
use super::health::Fault;
use crate::hash::Hash;

/// Entries by name, and objects by content. `None` and `false` mean that the server lacks it.
pub trait Server: Send + Sync {
    fn entry(&self, name: Hash) -> Result<Option<Vec<u8>>, Fault>;
    fn put_entry(&self, name: Hash, bytes: &[u8]) -> Result<(), Fault>;
    /// The name that these bytes have as an object.
    fn name(&self, bytes: &[u8]) -> Object;
    /// At most `object.size` bytes, which are yet to be verified.
    fn object(&self, object: Object) -> Result<Option<Vec<u8>>, Fault>;
    fn has_object(&self, object: Object) -> Result<bool, Fault>;
    fn put_object(&self, object: Object, bytes: &[u8]) -> Result<(), Fault>;
    /// How long a silence the user will wait out. Every other limit on waiting follows from it.
    fn timeout(&self) -> Duration;
    /// Makes requests in flight fail, and all later ones.
    fn hang_up(&self);
}

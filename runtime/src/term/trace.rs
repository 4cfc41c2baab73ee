use super::word::Word;
pub(super) struct Recorder;
impl Recorder {
    pub(super) fn record(&mut self, _: Word, _: Word, _: &[Word]) {}
    pub(super) fn steps_before_pause(&self, _: u64) -> i64 {
        1
    }
}

//! The memory in which commands are built, as DMA packets.
//!
//! The chip fetches them from here or, without DMA, the CPU copies them out. Either way the latest
//! commands are still here to be reported after a hang.

use core::ops::Range;

use virga_core::Result;
use virga_hal::virge::control::PacketHeader;
use virga_hal::virge::triangle::TBV;
use virga_hal::{CommandMemory, DmaBuffer};

pub(super) const DMA_RING_BYTES: usize = 64 * 1024;
const PLAIN_RING_WORDS: usize = 1024;
/// Room is claimed a segment at a time, so the chip is rarely asked how far it has got.
const SEGMENTS: usize = 8;
/// The shortest packet, which is always kept free to fill the end of the ring with.
const MIN_PACKET: usize = 2;

pub(super) struct Ring<D> {
    memory: CommandMemory<D>,
    length: usize,
    /// Where the next packet goes.
    head: usize,
    /// Where the packets not yet handed over start.
    sent: usize,
    /// Where the claimed room ends.
    limit: usize,
    /// For each segment, where a packet starts at or just before it.
    marks: [Option<usize>; SEGMENTS],
}

impl<D: DmaBuffer> Ring<D> {
    pub fn new(dma: Option<D>) -> Result<Self> {
        let mut memory = CommandMemory::new(dma, PLAIN_RING_WORDS)?;
        let length = memory.words().len();
        let mut ring = Self { memory, length, head: 0, sent: 0, limit: 0, marks: [None; SEGMENTS] };
        ring.clear();
        Ok(ring)
    }

    pub fn bus_address(&self) -> Option<u32> {
        self.memory.bus_address()
    }

    /// Forgets everything and starts again at word 0.
    pub fn clear(&mut self) {
        (self.head, self.sent, self.limit) = (0, 0, self.length / SEGMENTS);
        self.marks = [None; SEGMENTS];
        self.marks[0] = Some(0);
    }

    #[inline(always)]
    pub fn has_room(&self, words: usize) -> bool {
        self.head + words <= self.limit
    }

    /// The claimed room that is still empty.
    #[inline(always)]
    pub fn room(&mut self) -> &mut [u32] {
        let room = self.head..self.limit;
        &mut self.memory.words()[room]
    }

    /// The first `N` words of [`Self::room`], which must have that many.
    #[inline(always)]
    pub fn next_words<const N: usize>(&mut self) -> &mut [u32; N] {
        self.memory.words()[self.head..].first_chunk_mut().expect("the room was claimed")
    }

    /// Queues the first `words` of [`Self::room`] as if they had been handed over, and gives them.
    /// Nothing may be unsent.
    #[inline(always)]
    pub fn skip(&mut self, words: usize) -> &mut [u32] {
        let start = self.head;
        (self.head, self.sent) = (start + words, start + words);
        &mut self.memory.words()[start..start + words]
    }

    #[inline(always)]
    pub fn has_unsent(&self) -> bool {
        self.sent != self.head
    }

    /// Queues the first `words` of [`Self::room`], which must be whole packets.
    #[inline(always)]
    pub fn commit(&mut self, words: usize) {
        self.head += words;
    }

    /// Whether the claimed room reaches the end, so that the next claim starts again at 0.
    pub fn is_in_last_segment(&self) -> bool {
        self.limit == self.length - MIN_PACKET
    }

    /// Fills the rest of the ring with writes to registers that each triangle sets for itself.
    pub fn pad_to_end(&mut self) {
        while self.head < self.length {
            let (head, count) = (self.head, 1 + (self.length - self.head) % 2);
            let packet = &mut self.memory.words()[head..=head + count];
            packet.fill(0);
            packet[0] = PacketHeader::of(TBV.offset(), count as u16).raw_value();
            self.commit(1 + count);
        }
    }

    /// Whether the next segment may be claimed while the chip is at word `fetching`.
    pub fn can_advance(&self, fetching: usize) -> bool {
        let free = (fetching % self.length + self.length - self.head - 1) % self.length;
        // One more segment is spared, for the report of a hang.
        free >= self.next_segment().end - self.head + self.length / SEGMENTS
    }

    pub fn advance(&mut self) {
        let segment = self.next_segment();
        let index = segment.start / segment.len();
        self.marks[index] = Some(self.head);
        // The next mark is from the last lap, and lies in the room now claimed.
        self.marks[(index + 1) % SEGMENTS] = None;
        self.limit = segment.end.min(self.length - MIN_PACKET);
    }

    /// Takes the packets that have not been handed over, and makes them visible to the chip.
    #[inline(always)]
    pub fn take_unsent(&mut self) -> Range<usize> {
        let unsent = self.sent..self.head;
        self.memory.publish(unsent.clone());
        if self.head == self.length {
            self.head = 0;
        }
        self.sent = self.head;
        unsent
    }

    /// The word at which the chip will stop.
    pub fn sent(&self) -> usize {
        self.sent
    }

    /// The first register and the data of each packet that starts in `range`.
    #[inline]
    pub fn packets(&mut self, range: Range<usize>) -> impl Iterator<Item = (u16, &[u32])> {
        let (words, mut at) = (&*self.memory.words(), range.start);
        core::iter::from_fn(move || {
            let header = PacketHeader::new_with_raw_value(*words[..range.end].get(at)?);
            let data = words.get(at + 1..)?.get(..header.count().into())?;
            at += 1 + data.len();
            Some((header.offset(), data))
        })
    }

    /// The register writes that those packets stand for.
    pub fn writes(&mut self, range: Range<usize>) -> impl Iterator<Item = (u16, u32)> {
        self.packets(range).flat_map(|(first, data)| (first..).step_by(4).zip(data.iter().copied()))
    }

    /// The ranges of packets that lead up to word `end`, oldest first.
    pub fn leading_up_to(&self, end: usize) -> [Range<usize>; 2] {
        let end = end % self.length;
        let latest = self.marks.iter().rposition(|mark| mark.is_some_and(|mark| mark <= end));
        let segment = latest.unwrap_or(0);
        let start = self.marks[segment].unwrap_or(0);
        let before = self.marks[(segment + SEGMENTS - 1) % SEGMENTS];
        let before_end = if segment == 0 { self.length } else { start };
        [before.map_or(0..0, |mark| mark..before_end), start..end]
    }

    fn next_segment(&self) -> Range<usize> {
        let start = if self.is_in_last_segment() { 0 } else { self.limit };
        start..start + self.length / SEGMENTS
    }
}

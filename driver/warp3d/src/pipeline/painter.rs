//! Sends triangles to the engine, to software or to the indirect queue.

use alloc::vec::Vec;

use virga_core::heap::{self, Table};
use virga_core::tally::{self, Counter};
use virga_core::{Color, Device, Features, Topology, Vertex};

use super::assemble::SHARED;
use super::plan::{Plan, Premises};
use super::plans::Plans;
use super::queue::Queue;
use super::{Attributes, Engine, FallbackStats, Kind, Shape, Source};
use crate::error::require;
use crate::region::Region;
use crate::settings::Settings;
use crate::texture::TextureObject;
use crate::{Error, Result, State, Style, Texture};

/// A vertex to fill scratch space with.
pub(super) const BLANK: Vertex = Vertex::new(0.0, 0.0, 0.0, Color::WHITE);

/// All of a context that drawing changes. Whatever changes the region calls
/// [`Self::forget_plans`] first, and whatever changes a setting or a texture calls
/// [`Self::unsettle`] or [`Self::release`].
#[derive(Debug)]
pub(crate) struct Painter {
    /// The device that draws, as long as the target is in its memory.
    pub engine: Option<Engine>,
    pub region: Region,
    pub textures: Table<TextureObject>,
    /// Stands in for no texture, once an engine needs that to draw on an indexed target.
    pub pens: Option<TextureObject>,
    pub queue: Queue,
    /// The first failure among the primitives that have left the queue since the last flush.
    pub queue_failure: Option<Error>,
    /// Whether the call in hand puts its triangles off.
    pub puts_off: bool,
    /// Why the call in hand has left some triangles out.
    pub omission: Option<Error>,
    /// What the device said to the batch in hand.
    refusal: Option<virga_core::Error>,
    pub stats: FallbackStats,
    counter: Counter,
    /// Whether the context's own driver is a chip's.
    accelerated: bool,
    plans: Plans,
    /// The call that needs no new look at the plan.
    served: Served,
    /// Room for vertices after a lowered state's work on them.
    worked: Vec<Vertex>,
}

/// Choosing the plan.
impl Painter {
    pub fn new(engine: Option<Engine>, region: Region, accelerated: bool) -> Result<Self> {
        Ok(Self {
            plans: Plans::new(region.surface)?,
            worked: heap::filled(BLANK, if engine.is_some() { SHARED } else { 0 })?,
            engine,
            region,
            textures: Table::default(),
            pens: None,
            queue: Queue::default(),
            queue_failure: None,
            puts_off: false,
            omission: None,
            refusal: None,
            stats: FallbackStats::default(),
            counter: Counter::default(),
            accelerated,
            served: Served::NOTHING,
        })
    }

    #[inline(always)]
    pub fn attributes(&self) -> &Attributes {
        &self.plans.current.attributes
    }

    #[inline(always)]
    pub(super) fn plan(&self) -> &Plan {
        &self.plans.current
    }

    /// Makes the current plan one for `shape` in `style`.
    #[inline(always)]
    pub fn prepare(&mut self, settings: &Settings, shape: Shape, style: Style<'_>) -> Result<()> {
        let is_served = self.served == Served::of(shape, style)
            && style.stipple.is_none_or(|rows| self.plan().exact.stipple.as_ref() == Some(rows));
        if is_served {
            return Ok(());
        }
        self.prepare_anew(settings, shape, style.texture, style.stipple)
    }

    #[inline(never)]
    fn prepare_anew(
        &mut self,
        settings: &Settings,
        shape: Shape,
        asked: Option<Texture>,
        stipple: Option<&[u32; 32]>,
    ) -> Result<()> {
        self.drain();
        self.served = Served::NOTHING;
        match asked.filter(|_| settings.has(State::TextureMapping)) {
            None => self.prepare_untextured(&Premises {
                settings,
                shape,
                kind: &Kind::NONE,
                darkens: false,
                stipple,
            })?,
            Some(Texture { key }) => {
                let Self { engine, region, textures, plans, accelerated, .. } = self;
                let object = textures.get(key).ok_or(Error::UNKNOWN_TEXTURE)?;
                let is_managed = settings.has(State::AutoTextureManagement) || !*accelerated;
                require(is_managed || object.is_held(), Error::TextureNotResident)?;
                let kind = object.kind.get_or_init(|| Kind::of(object, engine.as_ref()));
                let darkens = settings.may_multiply() && object.is_grey();
                let premises = Premises { settings, shape, kind, darkens, stipple };
                if !(plans.is_settled && plans.current.suits(&premises)) {
                    let engine = Engine::reaching(engine, region);
                    plans.choose(&premises, |plan| {
                        plan.make(&premises, region, engine, Some(object))
                    })?;
                }
                plans.current.set_texture(key, object);
            }
        }
        self.served = Served::of(shape, Style { texture: asked, stipple });
        Ok(())
    }

    #[inline(never)]
    fn prepare_untextured(&mut self, premises: &Premises<'_>) -> Result<()> {
        if self.plans.is_settled && self.plans.current.suits(premises) {
            return Ok(());
        }
        let Self { engine, region, pens, plans, .. } = self;
        let engine = Engine::reaching(engine, region);
        if pens.is_none() && engine.is_some_and(|it| it.needs_pens(region.surface.format)) {
            *pens = Some(TextureObject::pens()?);
        }
        plans.choose(premises, |plan| plan.make(premises, region, engine, pens.as_ref()))
    }

    /// Readies it for a change of settings.
    #[inline]
    pub fn unsettle(&mut self) {
        self.drain();
        (self.served, self.plans.is_settled) = (Served::NOTHING, false);
    }

    /// Readies it for a change to `texture`.
    pub fn release(&mut self, texture: Texture) {
        if self.plan().texture == Some(texture.key) {
            self.drain();
            self.served = Served::NOTHING;
        }
    }

    /// Readies it for a change of buffers.
    pub fn forget_plans(&mut self) {
        self.unsettle();
        self.plans.forget();
    }

    /// The colour goes into vertices as they are converted, so the plan and the queue stand.
    #[inline]
    pub fn set_flat_color(&mut self, settings: &Settings) {
        self.plans.current.set_flat_color(settings);
    }
}

/// A drawing call's own part in the choice of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Served {
    /// The shape's number, plus 4 if it is stippled.
    shape: u8,
    /// The serial number of the texture's key, or 0.
    texture: u32,
}

impl Served {
    const NOTHING: Self = Self { shape: u8::MAX, texture: 0 };

    #[inline(always)]
    fn of(shape: Shape, Style { texture, stipple }: Style<'_>) -> Self {
        let texture = texture.map_or(0, |texture| texture.key.serial().get());
        Self { shape: shape as u8 + 4 * u8::from(stipple.is_some()), texture }
    }
}

/// Queueing.
impl Painter {
    /// Draws or queues triangles. A point or a line is two of them, or one `Polygon`.
    #[inline(never)]
    pub fn submit(&mut self, vertices: &[Vertex], topology: Topology<'_>) -> Result<()> {
        // Only a whole polygon shows which edges are its outline.
        if !self.puts_off || self.plan().exact.antialias {
            return self.draw(vertices, topology);
        }
        if let Some(room) = self.queue.add(vertices.len(), topology) {
            room.copy_from_slice(vertices);
            return Ok(());
        }
        self.drain();
        match self.queue.add(vertices.len(), topology) {
            Some(room) => room.copy_from_slice(vertices),
            None => self.draw_late(vertices, topology),
        }
        Ok(())
    }

    /// Converts `count` vertices straight into the queue. False if they must go by `submit`.
    #[inline(always)]
    pub fn enqueue(&mut self, source: impl Source, count: usize, topology: Topology<'_>) -> bool {
        let Plan { exact, attributes, .. } = &*self.plans.current;
        let Some(room) = (!exact.antialias).then(|| self.queue.add(count, topology)).flatten()
        else {
            return false;
        };
        source.fetch(0, attributes, room);
        true
    }

    /// Draws what is queued.
    #[inline(always)]
    pub fn drain(&mut self) {
        if !self.queue.is_empty() {
            self.draw_queue();
        }
    }

    #[inline(never)]
    fn draw_queue(&mut self) {
        let mut queue = core::mem::take(&mut self.queue);
        let (vertices, topology) = queue.contents();
        self.draw_late(vertices, topology);
        queue.clear();
        self.queue = queue;
    }

    /// Draws, and keeps a failure for the next flush.
    #[inline(never)]
    fn draw_late(&mut self, vertices: &[Vertex], topology: Topology<'_>) {
        let failure = self.draw(vertices, topology).err().or(self.omission.take());
        self.queue_failure = self.queue_failure.or(failure);
    }
}

/// Drawing.
impl Painter {
    #[inline(always)]
    fn draw(&mut self, vertices: &[Vertex], topology: Topology<'_>) -> Result<()> {
        if self.draw_at_once(vertices, topology) {
            Ok(())
        } else {
            self.draw_rest(vertices, topology)
        }
    }

    /// Most batches are like the one before, and go straight to the engine. If this gives false,
    /// [`Self::draw_rest`] must follow.
    #[inline(always)]
    pub fn draw_at_once(&mut self, vertices: &[Vertex], topology: Topology<'_>) -> bool {
        let (plan, triangles) = (&mut *self.plans.current, topology.count(vertices.len()));
        if plan.verdict_holds(vertices)
            && let (Ok(lowered), Some(engine)) = (&mut plan.verdict, &self.engine)
            && let Some(mut device) = lowered.device(&engine.adapter)
        {
            if !self.counter.pass(triangles) {
                self.counter.sample(&engine.adapter, &plan.exact, vertices, topology);
            }
            match lowered.draw(&mut *device, vertices, topology, &mut self.worked) {
                Ok(()) => return true,
                Err(error) => self.refusal = Some(error),
            }
        }
        false
    }

    /// Reports how [`Self::draw_at_once`] failed, or draws what it could not.
    #[cold]
    #[inline(never)]
    pub fn draw_rest(&mut self, vertices: &[Vertex], topology: Topology<'_>) -> Result<()> {
        match self.refusal.take() {
            Some(error) => hold_back(error.into(), &mut self.omission),
            None => self.route(vertices, topology),
        }
    }

    #[inline(never)]
    fn route(&mut self, vertices: &[Vertex], topology: Topology<'_>) -> Result<()> {
        self.judge(vertices);
        let plan = self.plan();
        if plan.verdict.is_ok() || !plan.depends_on_vertices() || self.count(vertices, topology) < 2
        {
            return self.send(vertices, topology);
        }
        // Software is slow to start a batch, so one that it must draw all of stays whole.
        let is_like_all = |[a, b, c]: [&Vertex; 3]| plan.verdict_holds(&[*a, *b, *c]);
        if topology.triangles(vertices)?.all(is_like_all) {
            return self.send(vertices, topology);
        }
        // Each primitive goes its own way, in order.
        let corners = if plan.shape == Shape::Triangles { 3 } else { 6 };
        let (mut primitive, mut filled) = ([BLANK; 6], 0);
        topology.triangles(vertices)?.try_for_each(|triangle| {
            primitive[filled..][..3].copy_from_slice(&triangle.map(|vertex| *vertex));
            filled = (filled + 3) % corners;
            if filled > 0 {
                return Ok(());
            }
            self.judge(&primitive[..corners]);
            self.send(&primitive[..corners], Topology::List)
        })
    }

    fn judge(&mut self, vertices: &[Vertex]) {
        let plan = &mut *self.plans.current;
        if let Some(engine) = self.engine.as_ref().filter(|_| plan.depends_on_vertices()) {
            let texture = plan.texture.map_or(self.pens.as_ref(), |key| self.textures.get(key));
            plan.judge(engine, texture, vertices);
        }
    }

    /// Draws by the latest verdict.
    fn send(&mut self, vertices: &[Vertex], topology: Topology<'_>) -> Result<()> {
        let attempt = self.try_engine(vertices, topology);
        if let (Ok(_), Some(engine)) = (attempt, &self.engine) {
            self.counter.sample(&engine.adapter, &self.plans.current.exact, vertices, topology);
        }
        let outcome = attempt.unwrap_or_else(|missing| self.fall_back(missing, vertices, topology));
        outcome.or_else(|error| hold_back(error, &mut self.omission))
    }

    /// Draws with the engine, or gives the reason why software had better.
    fn try_engine(
        &mut self,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) -> core::result::Result<Result<()>, Features> {
        let Plan { exact, verdict, texture, .. } = &mut *self.plans.current;
        let lowered = verdict.as_mut().map_err(|missing| *missing)?;
        let Engine { adapter, falls_back, .. } =
            self.engine.as_ref().ok_or(Features::TARGET_FORMAT)?;
        let texture = texture.map_or(self.pens.as_mut(), |key| self.textures.get_mut(key));
        texture.as_deref().inspect(|texture| lowered.renew_lease(texture));
        if let Some(mut device) = lowered.device(adapter) {
            let drawn = lowered.draw(&mut *device, vertices, topology, &mut self.worked);
            return Ok(drawn.map_err(Error::from));
        }
        let (Some(texture), Some(recipe)) = (texture, lowered.recipe) else {
            return Ok(Err(virga_core::Error::Borrowed.into()));
        };
        let has_mask = !lowered.lowering.masked.is_empty();
        if *falls_back
            && has_mask
            && texture.defers_mask(&recipe, || tally::pixels(exact, vertices, topology))
        {
            return Err(lowered.lowering.masked);
        }
        let draw = |device: &mut dyn Device, offset| {
            lowered.place_texture(offset);
            lowered.draw(device, vertices, topology, &mut self.worked)
        };
        match texture.bind(adapter, &recipe, draw) {
            Err(Error::NoVideoMemory) if *falls_back => Err(Features::TEXTURE_SIZE),
            outcome => Ok(outcome),
        }
    }

    fn fall_back(
        &mut self,
        missing: Features,
        vertices: &[Vertex],
        topology: Topology,
    ) -> Result<()> {
        if Engine::reaching(&self.engine, &self.region).is_some_and(|engine| !engine.falls_back) {
            self.omission.get_or_insert(Error::lacking(missing));
            return Ok(());
        }
        let primitives = self.count(vertices, topology);
        let Plan { exact, texture, .. } = &*self.plans.current;
        let texels = match (texture.and_then(|key| self.textures.get_mut(key)), &exact.texturing) {
            (Some(texture), Some(texturing)) => texture.software_texels(texturing.image.format)?,
            _ => &[],
        };
        if let Some(engine) = self.engine.as_ref().filter(|_| self.accelerated) {
            self.stats.record(missing, primitives);
            self.counter.fell_back(&engine.adapter, missing, exact, vertices, topology);
        }
        self.region.draw_in_software(exact, texels, vertices, topology)
    }

    /// How many primitives there are.
    fn count(&self, vertices: &[Vertex], topology: Topology<'_>) -> usize {
        let triangles = topology.count(vertices.len());
        match self.plan().shape {
            Shape::Triangles => triangles,
            _ if topology == Topology::Polygon => 1,
            _ => triangles / 2,
        }
    }
}

/// A bad vertex is reported once the rest of the call is drawn.
#[cold]
fn hold_back(error: Error, omission: &mut Option<Error>) -> Result<()> {
    require(error == Error::BAD_VERTEX, error)?;
    omission.get_or_insert(error);
    Ok(())
}

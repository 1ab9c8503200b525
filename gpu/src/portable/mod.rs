//! The wgpu back end, for Metal and Vulkan.

mod pipelines;

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock, mpsc};

use bytemuck::{cast_slice, cast_slice_mut};
use wgpu::{BufferUsages as Usages, DeviceType};

use self::pipelines::{IMMEDIATES, Pipelines};
use crate::device::{Buffer, Command, Device, Fault, Identity, Launch, PATIENCE};
use crate::kernels::Kernel;

const STORAGE: Usages = Usages::STORAGE.union(Usages::COPY_SRC).union(Usages::COPY_DST);
/// The most groups along one dimension that every device allows.
const WIDEST: u32 = 65_535;
/// The most words that are read back at once, which bounds the memory that this takes.
const LONGEST_READ: usize = 1 << 22;

/// The buffers through which a submission's orders go in and its results come out.
struct Exchange {
    orders: wgpu::Buffer,
    results: wgpu::Buffer,
    bound: wgpu::BindGroup,
}

struct Portable {
    identity: Identity,
    device: wgpu::Device,
    queue: wgpu::Queue,
    pipelines: Pipelines,
    /// Why it has failed.
    failure: Arc<OnceLock<String>>,
    buffers: HashMap<Buffer, wgpu::Buffer>,
    next_name: u64,
    /// For each resident's two buffers. Kernels that have no embed get two that nothing uses.
    bound: HashMap<[Buffer; 2], wgpu::BindGroup>,
    unused: [Buffer; 2],
    exchange: Option<Exchange>,
    /// What the host can read.
    window: Option<wgpu::Buffer>,
}

pub(crate) fn open(or_software: bool) -> Result<Box<dyn Device>, Fault> {
    let absent = |reason: String| Fault::Absent(format!("wgpu cannot be used: {reason}"));
    let opened =
        catch_unwind(|| Portable::open(or_software)).unwrap_or_else(|_| Err("its driver failed to start".to_owned()));
    let mut portable = opened.map_err(absent)?;
    portable.unused = [portable.allocate(1)?, portable.allocate(1)?];
    Ok(Box::new(portable))
}

/// The best first.
fn rank(kind: DeviceType) -> usize {
    let order = [DeviceType::DiscreteGpu, DeviceType::IntegratedGpu, DeviceType::VirtualGpu, DeviceType::Other];
    order.iter().position(|&other| other == kind).unwrap_or(order.len())
}

fn will_do(adapter: &wgpu::Adapter) -> bool {
    let limits = adapter.limits();
    adapter.features().contains(wgpu::Features::IMMEDIATES)
        && limits.max_immediate_size >= IMMEDIATES
        && limits.max_compute_workgroup_storage_size as usize >= 4 * Kernel::SmallSurface.scratch()
}

fn bytes(words: usize) -> u64 {
    4 * words as u64
}

impl Portable {
    fn open(or_software: bool) -> Result<Self, String> {
        let flags = wgpu::InstanceFlags::empty();
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            flags,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        });
        let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let kind = |adapter: &wgpu::Adapter| adapter.get_info().device_type;
        let adapters = adapters.into_iter().filter(|adapter| or_software || kind(adapter) != DeviceType::Cpu);
        let adapter = adapters.filter(will_do).min_by_key(|adapter| rank(kind(adapter)));
        let adapter =
            adapter.ok_or("there is no Metal or Vulkan device that will do; install your GPU's Vulkan driver")?;
        let wanted = wgpu::DeviceDescriptor {
            required_features: wgpu::Features::IMMEDIATES,
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&wanted)).map_err(|error| error.to_string())?;

        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (failure.clone(), failure.clone());
        device.on_uncaptured_error(Arc::new(move |error| _ = on_error.set(error.to_string())));
        device.set_device_lost_callback(move |_, reason| _ = on_loss.set(reason));
        let (pipelines, info) = (Pipelines::new(&device)?, adapter.get_info());
        if let Some(failure) = failure.get() {
            return Err(format!("{} refused the kernels: {failure}", info.name));
        }
        let identity = Identity { name: info.name, back_end: "wgpu", is_software: info.device_type == DeviceType::Cpu };
        let (buffers, next_name, bound, exchange, window) = Default::default();
        let unused = [Buffer(0); 2];
        Ok(Self { identity, device, queue, pipelines, failure, buffers, next_name, bound, unused, exchange, window })
    }

    /// Does some work unless the device has failed, and sees whether it has since. wgpu panics at some failures.
    fn guard<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        let outcome = match self.failure.get() {
            None => catch_unwind(AssertUnwindSafe(|| work(self))).ok(),
            Some(_) => None,
        };
        match outcome.filter(|_| self.failure.get().is_none()) {
            Some(outcome) => outcome,
            None => Err(self.fail("its driver has failed")),
        }
    }

    fn fail(&self, reason: impl ToString) -> Fault {
        Fault::Lost(format!("{} was lost: {}", self.identity.name, self.failure.get_or_init(|| reason.to_string())))
    }

    fn create(&self, words: usize, usage: Usages) -> Result<wgpu::Buffer, Fault> {
        let (limits, size, name) = (self.device.limits(), bytes(words), &self.identity.name);
        let most = limits.max_buffer_size.min(limits.max_storage_buffer_binding_size);
        if size > most {
            let [size, most] = [size.div_ceil(1 << 20), most >> 20];
            return Err(Fault::Memory(format!("{size} MB is needed in one piece, and {name} allows {most} MB")));
        }
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let wanted = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
        let buffer = self.device.create_buffer(&wanted);
        match pollster::block_on(scope.pop()) {
            None => Ok(buffer),
            Some(_) => Err(Fault::Memory(format!("{name} has no memory for {} MB more", size.div_ceil(1 << 20)))),
        }
    }

    fn bind(&self, layout: &wgpu::BindGroupLayout, buffers: [&wgpu::Buffer; 2]) -> wgpu::BindGroup {
        let entries = [0, 1]
            .map(|index| wgpu::BindGroupEntry { binding: index as u32, resource: buffers[index].as_entire_binding() });
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }

    fn exchange(&mut self, words: [usize; 2]) -> Result<Exchange, Fault> {
        let holds = |own: &Exchange| own.orders.size() >= bytes(words[0]) && own.results.size() >= bytes(words[1]);
        if let Some(exchange) = self.exchange.take().filter(holds) {
            return Ok(exchange);
        }
        let [orders, results] = words.map(|words| self.create(words.next_power_of_two().max(1 << 16), STORAGE));
        let (orders, results) = (orders?, results?);
        Ok(Exchange { bound: self.bind(&self.pipelines.exchange, [&orders, &results]), orders, results })
    }

    fn encode(&mut self, encoder: &mut wgpu::CommandEncoder, exchange: &Exchange, commands: &[Command]) {
        for alike in commands.chunk_by(|a, b| matches!((a, b), (Command::Launch(_), Command::Launch(_)))) {
            match alike[0] {
                Command::Copy { from, to } => {
                    encoder.copy_buffer_to_buffer(&self.buffers[&from], 0, &self.buffers[&to], 0, None);
                }
                Command::Clear(buffer) => encoder.clear_buffer(&self.buffers[&buffer], 0, None),
                Command::Launch(_) => {
                    let mut pass = encoder.begin_compute_pass(&Default::default());
                    pass.set_bind_group(0, &exchange.bound, &[]);
                    for command in alike {
                        if let Command::Launch(launch) = command {
                            self.dispatch(&mut pass, launch);
                        }
                    }
                }
            }
        }
    }

    /// wgpu leaves out a pipeline or a group that is set already.
    fn dispatch(&mut self, pass: &mut wgpu::ComputePass<'_>, launch: &Launch) {
        let &Launch { kernel, groups, actor, embed, arguments: [header, first_step, steps, mode] } = launch;
        pass.set_pipeline(&self.pipelines.kernels[kernel as usize]);
        for (pair, index) in [actor, embed.unwrap_or(self.unused)].into_iter().zip(1..) {
            if !self.bound.contains_key(&pair) {
                let bound = self.bind(&self.pipelines.resident, pair.map(|buffer| &self.buffers[&buffer]));
                self.bound.insert(pair, bound);
            }
            pass.set_bind_group(index, &self.bound[&pair], &[]);
        }
        pass.set_immediates(0, cast_slice(&[header, first_step, steps, mode, groups]));
        let rows = groups.div_ceil(WIDEST);
        pass.dispatch_workgroups(groups.div_ceil(rows), rows, 1);
    }

    /// Submits what has been encoded, waits for it, and then reads some of a buffer.
    fn finish(
        &mut self,
        mut encoder: wgpu::CommandEncoder,
        (from, offset): (&wgpu::Buffer, usize),
        words: &mut [u32],
    ) -> Result<(), Fault> {
        let size = bytes(words.len());
        let window = match self.window.take().filter(|window| window.size() >= size) {
            Some(window) => window,
            None => self.create(words.len().next_power_of_two(), Usages::MAP_READ | Usages::COPY_DST)?,
        };
        let (sender, mapped) = mpsc::channel();
        encoder.copy_buffer_to_buffer(from, bytes(offset), &window, 0, size);
        self.queue.submit([encoder.finish()]);
        window.map_async(wgpu::MapMode::Read, .., move |outcome| _ = sender.send(outcome));
        let wait = wgpu::PollType::Wait { submission_index: None, timeout: Some(PATIENCE) };
        self.device.poll(wait).map_err(|error| self.fail(error))?;
        mapped.try_recv().map_err(|error| self.fail(error))?.map_err(|error| self.fail(error))?;
        let view = window.get_mapped_range(..).map_err(|error| self.fail(error))?;
        cast_slice_mut(words).copy_from_slice(&view[..size as usize]);
        drop(view);
        window.unmap();
        self.window = Some(window);
        Ok(())
    }
}

impl Device for Portable {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn allocate(&mut self, words: usize) -> Result<Buffer, Fault> {
        self.guard(|own| {
            let buffer = own.create(words, STORAGE)?;
            own.next_name += 1;
            own.buffers.insert(Buffer(own.next_name), buffer);
            Ok(Buffer(own.next_name))
        })
    }

    fn free(&mut self, buffer: Buffer) {
        self.bound.retain(|pair, _| !pair.contains(&buffer));
        self.buffers.remove(&buffer);
    }

    /// The words go with the next submission, ahead of its commands.
    fn write(&mut self, buffer: Buffer, offset: usize, words: &[u32]) -> Result<(), Fault> {
        self.guard(|own| {
            own.queue.write_buffer(&own.buffers[&buffer], bytes(offset), cast_slice(words));
            Ok(())
        })
    }

    fn read(&mut self, buffer: Buffer, offset: usize, words: &mut [u32]) -> Result<(), Fault> {
        self.guard(|own| {
            let from = own.buffers[&buffer].clone();
            words.chunks_mut(LONGEST_READ).zip((offset..).step_by(LONGEST_READ)).try_for_each(|(words, offset)| {
                own.finish(own.device.create_command_encoder(&Default::default()), (&from, offset), words)
            })
        })
    }

    fn run(&mut self, orders: &[u32], commands: &[Command], results: &mut [u32]) -> Result<(), Fault> {
        self.guard(|own| {
            let exchange = own.exchange([orders.len(), results.len()])?;
            own.queue.write_buffer(&exchange.orders, 0, cast_slice(orders));
            let mut encoder = own.device.create_command_encoder(&Default::default());
            own.encode(&mut encoder, &exchange, commands);
            own.finish(encoder, (&exchange.results, 0), results)?;
            own.exchange = Some(exchange);
            Ok(())
        })
    }
}

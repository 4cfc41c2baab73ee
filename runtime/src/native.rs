//! Cranelift, set up for this machine. Both engines' compilers start here.

#![allow(unsafe_code)]

use cranelift_codegen::{
    Context,
    ir::{AbiParam, Signature, types::I64},
    isa::CallConv,
    settings::{self, Configurable},
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleError, default_libcall_names};

use crate::{Backend, Stop};

/// The address space for functions that call each other, which keeps every call within reach.
const LINKED_CODE_BYTES: usize = 64 << 20;

const PRESENT: &str = "the module is taken only on drop";

/// Whether this machine can run compiled code, and if not, why.
pub fn jit_support() -> Result<(), String> {
    if cfg!(not(all(target_pointer_width = "64", target_endian = "little"))) {
        return Err("the compiler needs a 64-bit, little-endian processor".to_owned());
    }
    cranelift_native::builder().map_err(|why| format!("this processor is unsupported ({why})"))?;
    let page = memmap2::MmapMut::map_anon(1).and_then(memmap2::MmapMut::make_exec);
    page.map(drop).map_err(|why| format!("the system denies executable memory ({why})"))
}

/// Whether a run on this back end may compile. Only `jit` insists.
pub(crate) fn may_compile(backend: Backend) -> Result<bool, Stop> {
    match backend {
        Backend::Auto => Ok(jit_support().is_ok()),
        Backend::Jit => jit_support().map(|()| true).map_err(|why| {
            Stop::error("jit-unavailable", format!("cannot compile: {why}; use `--backend interp`"))
        }),
        Backend::Interp | Backend::Cuda => Ok(false),
    }
}

/// Turns Cranelift functions into machine code, which lives as long as this does.
pub(crate) struct Assembler {
    /// Present until dropped.
    module: Option<JITModule>,
    context: Context,
    builder: FunctionBuilderContext,
}

impl Assembler {
    pub(crate) fn new() -> Result<Assembler, String> {
        Assembler::with(false)
    }

    /// An assembler for functions that call each other, in tail position too.
    pub(crate) fn linking() -> Result<Assembler, String> {
        Assembler::with(true)
    }

    fn with(is_linking: bool) -> Result<Assembler, String> {
        let mut flags = settings::builder();
        let switch = |is_on: bool| if is_on { "true" } else { "false" };
        for (name, value) in [
            // Compile time is part of every run, and our code is already specialised.
            ("opt_level", "none"),
            ("enable_verifier", switch(cfg!(debug_assertions))),
            ("unwind_info", "false"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
            // Cranelift's tail calls need them.
            ("preserve_frame_pointers", switch(is_linking)),
        ] {
            flags.set(name, value).map_err(|error| error.to_string())?;
        }
        let isa = cranelift_native::builder()?.finish(settings::Flags::new(flags));
        let isa = isa.map_err(|error| error.to_string())?;
        let mut module = JITBuilder::with_isa(isa, default_libcall_names());
        if is_linking {
            let memory = ArenaMemoryProvider::new_with_size(LINKED_CODE_BYTES);
            module.memory_provider(Box::new(memory.map_err(|error| error.to_string())?));
        }
        let module = JITModule::new(module);
        let (context, builder) = (module.make_context(), FunctionBuilderContext::new());
        Ok(Assembler { module: Some(module), context, builder })
    }

    /// Compiles an `extern "C"` function from this many 64-bit words to one, and gives its address.
    pub(crate) fn assemble(
        &mut self,
        parameters: usize,
        body: impl FnOnce(&mut FunctionBuilder<'_>),
    ) -> Result<usize, String> {
        let id = self.declare(parameters, false)?;
        self.define(id, |builder, _| body(builder))?;
        self.finalize()?;
        Ok(self.address(id))
    }

    /// Announces a function from this many 64-bit words to one. It is `extern "C"`, unless it
    /// `is_internal`: then only compiled code can call it, but it can make tail calls to its like.
    pub(crate) fn declare(
        &mut self,
        parameters: usize,
        is_internal: bool,
    ) -> Result<FuncId, String> {
        let module = self.module.as_mut().expect(PRESENT);
        let like =
            if is_internal { Signature::new(CallConv::Tail) } else { module.make_signature() };
        module.declare_anonymous_function(&word_signature(like, parameters)).map_err(describe)
    }

    /// Compiles a function that has been announced.
    pub(crate) fn define<T>(
        &mut self,
        id: FuncId,
        body: impl FnOnce(&mut FunctionBuilder<'_>, &mut JITModule) -> T,
    ) -> Result<T, String> {
        let module = self.module.as_mut().expect(PRESENT);
        module.clear_context(&mut self.context);
        self.context.func.signature = module.declarations().get_function_decl(id).signature.clone();
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.builder);
        let outcome = body(&mut builder, module);
        builder.seal_all_blocks();
        builder.finalize(module.target_config());
        module.define_function(id, &mut self.context).map_err(describe)?;
        Ok(outcome)
    }

    /// Links what has been defined, and makes it executable.
    pub(crate) fn finalize(&mut self) -> Result<(), String> {
        self.module.as_mut().expect(PRESENT).finalize_definitions().map_err(describe)
    }

    /// Where a finalized function starts.
    pub(crate) fn address(&self, id: FuncId) -> usize {
        self.module.as_ref().expect(PRESENT).get_finalized_function(id) as usize
    }
}

fn describe(error: ModuleError) -> String {
    format!("{error:?}")
}

/// The signature of a function from 64-bit words to one, in the calling convention of another.
pub(crate) fn word_signature(like: Signature, parameters: usize) -> Signature {
    let word = AbiParam::new(I64);
    Signature { params: vec![word; parameters], returns: vec![word], ..like }
}

impl Drop for Assembler {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: An engine keeps its assembler for the whole run, so no compiled code is
            // running or will be called again.
            unsafe { module.free_memory() };
        }
    }
}
